/* A volume's kernels, against the plain sums. */
#include "support/pictures.h"
#include "volume/kernels.h"

#include <criterion/criterion.h>

enum { WIDTH = 27, HEIGHT = 2, DEPTH = 2, VOXELS = WIDTH * HEIGHT * DEPTH, NODES = WIDTH / 2 + 2 };

static double plain_residual(const struct volume *volume, size_t voxel)
{
    double residual = volume->b[voxel] - volume->x[voxel];
    for (enum axis axis = 0; axis < AXES; axis++) {
        size_t step = volume_stride(volume, axis);
        if (volume->links[voxel] >> axis & 1)
            residual += link_lambda(volume, axis) * (volume->x[voxel + step] - volume->x[voxel]);
        if (voxel >= step && volume->links[voxel - step] >> axis & 1)
            residual += link_lambda(volume, axis) * (volume->x[voxel - step] - volume->x[voxel]);
    }
    return residual;
}

/* Each voxel in turn has another node than the rest of its block, as it would beyond a cut. */
static void check_restriction(const struct volume *volume, const struct volume_kernels *kernels, void *room)
{
    for (size_t apart = 0; apart < VOXELS; apart++) {
        uint32_t nodes[VOXELS];
        double targets[NODES + 1] = {0}, expected[NODES + 1] = {0};
        for (size_t voxel = 0; voxel < VOXELS; voxel++) {
            nodes[voxel] = voxel == apart ? NODES : (uint32_t)(1 + voxel % WIDTH / 2);
            expected[nodes[voxel]] += plain_residual(volume, voxel);
        }
        kernels->restrict_residuals(volume, &(struct restriction){0, HEIGHT, DEPTH, 0, nodes, targets}, room);
        for (size_t node = 1; node <= NODES; node++)
            cr_assert_float_eq(targets[node], expected[node], 1e-9, "voxel %zu, node %zu", apart, node);
    }
}

Test(volume, each_residual_goes_to_its_own_node)
{
    struct volume volume = {WIDTH, HEIGHT, DEPTH, 1, {1, 1.5, 2}, {0.1, 20}, .least_weight = 1};
    void *room = alloc_bulk(volume_scratch_bytes(&volume), 1);
    cr_assert(room && volume_allocate(&volume) && volume_allocate_x(&volume));
    uint64_t seed = 1;
    for (size_t voxel = 0; voxel < VOXELS; voxel++) {
        volume.b[voxel] = (float)random_normal(&seed);
        volume.x[voxel] = 0.1 * random_normal(&seed);
    }
    for (enum simd simd = SIMD_PORTABLE; simd <= cpu_simd(); simd++) {
        for (size_t row = 0; row < volume_rows(&volume); row++)
            volume_kernels_for(simd)->threshold(&volume, row, room);
        check_restriction(&volume, volume_kernels_for(simd), room);
    }
    alloc_free(room);
    volume_free(&volume);
}
