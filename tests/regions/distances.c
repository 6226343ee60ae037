/* The distances by which touching cells are parted, against a search of all voxels. */
#include "figures/grid.h"
#include "support/pictures.h"

#include <criterion/criterion.h>

enum { WIDTH = 19, HEIGHT = 11, DEPTH = 5, VOXELS = WIDTH * HEIGHT * DEPTH };

static double distance_between(const struct voxel_grid *grid, size_t one, size_t other)
{
    double sum = 0;
    for (enum axis axis = 0; axis < AXES; axis++) {
        size_t side = grid->sides[axis];
        sum += square(grid->spacings[axis] * ((double)(one % side) - (double)(other % side)));
        one /= side;
        other /= side;
    }
    return sqrt(sum);
}

Test(distances, lead_to_the_nearest_voxel_of_the_background)
{
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 2, NULL), THS_OK);
    struct voxel_grid grid = {{WIDTH, HEIGHT, DEPTH}, {1, 1.5, 2}, &job};
    uint32_t labels[VOXELS];
    float distances[VOXELS];
    uint64_t seed = 1;
    for (size_t i = 0; i < VOXELS; i++)
        labels[i] = random_normal(&seed) < 2;
    cr_assert_eq(grid_distances(&grid, labels, distances), THS_OK);
    for (size_t i = 0; i < VOXELS; i++) {
        double least = INFINITY;
        for (size_t other = 0; other < VOXELS; other++)
            least = labels[other] ? least : fmin(least, distance_between(&grid, i, other));
        cr_assert_float_eq(distances[i], least, 1e-4, "voxel %zu", i);
    }
    job_close(&job);
}
