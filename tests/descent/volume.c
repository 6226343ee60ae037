/* A volume's moves, on a step whose place is known. */
#include "support/pictures.h"
#include "volume/moves.h"

#include <criterion/criterion.h>

enum { SIDE = 8, VOXELS = SIDE * SIDE * SIDE, STEP = 4 };

static void check_return(enum axis axis, size_t wrong_step, struct job *job)
{
    struct volume volume = {SIDE, SIDE, SIDE, 1, {1, 1, 1}, {0.1, 20}, .least_weight = 1};
    cr_assert(volume_allocate(&volume) && volume_allocate_x(&volume));
    for (size_t voxel = 0; voxel < VOXELS; voxel++) {
        size_t place = voxel / volume_stride(&volume, axis) % SIDE;
        volume.b[voxel] = place >= STEP ? 1.0F : 0.0F;
        volume.x[voxel] = place >= wrong_step;
    }
    cr_assert(volume_threshold(&volume, 1, job) == THS_OK && volume_move_cuts(&volume, true, job) == THS_OK);
    for (size_t voxel = 0; voxel < VOXELS; voxel++)
        cr_assert_eq(volume.x[voxel], volume.b[voxel], "axis %d, from %zu", axis, wrong_step);
    volume_free(&volume);
}

Test(volume, a_cut_beside_a_step_moves_onto_it_from_either_side)
{
    struct job job;
    cr_assert_eq(job_open(&job, &(ths_control){0}, 2, NULL), THS_OK);
    for (enum axis axis = 0; axis < AXES; axis++) {
        check_return(axis, STEP - 1, &job);
        check_return(axis, STEP + 1, &job);
    }
    job_close(&job);
}
