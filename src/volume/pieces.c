/* Union-find in the labels themselves. Each holds 1 more than the place of an earlier voxel of its piece, or
 * its own. */
#include "volume/pieces.h"

#include <math.h>
#include <string.h>

static uint32_t first_of_piece(uint32_t *labels, size_t voxel)
{
    uint32_t label = labels[voxel];
    while (labels[label - 1] != label)
        label = labels[label - 1] = labels[labels[label - 1] - 1];
    return label;
}

static void join_along(const struct volume *volume, size_t row, enum axis axis, size_t block,
                       uint32_t *labels)
{
    size_t step = step_along(volume, row, axis),
           place = axis == AXIS_Y ? row % volume->height : row / volume->height;
    if (block && axis != AXIS_X && (place + 1) % block == 0)
        return;
    for (size_t i = 0, voxel = row * volume->width, count = links_along(volume, row, axis); i < count;
         i++, voxel++) {
        bool is_open = volume->links[voxel] >> axis & 1 && !(block && axis == AXIS_X && (i + 1) % block == 0);
        if (!is_open || !labels[voxel] || !labels[voxel + step])
            continue;
        uint32_t one = first_of_piece(labels, voxel), other = first_of_piece(labels, voxel + step);
        labels[MAX(one, other) - 1] = MIN(one, other);
    }
}

size_t volume_find_pieces(const struct volume *volume, size_t block, uint32_t *labels)
{
    size_t voxels = volume_voxels(volume);
    uint32_t count = 0;
    for (size_t voxel = 0; voxel < voxels; voxel++)
        labels[voxel] = labels[voxel] ? (uint32_t)voxel + 1 : 0;
    for (size_t row = 0; row < volume_rows(volume); row++)
        for (enum axis axis = 0; axis < AXES; axis++)
            join_along(volume, row, axis, block, labels);

    /* An earlier voxel has its number already. */
    for (size_t voxel = 0; voxel < voxels; voxel++)
        if (labels[voxel])
            labels[voxel] = labels[voxel] == voxel + 1 ? ++count : labels[labels[voxel] - 1];
    return count;
}

void volume_cut_borders(const struct volume *volume, const uint32_t *labels)
{
    memset(volume->links, 0, volume_voxels(volume));
    for (size_t row = 0; row < volume_rows(volume); row++)
        for (enum axis axis = 0; axis < AXES; axis++) {
            size_t step = step_along(volume, row, axis), first = row * volume->width;
            for (size_t voxel = first, end = first + links_along(volume, row, axis); voxel < end; voxel++)
                volume->links[voxel] |= (uint8_t)((labels[voxel] == labels[voxel + step]) << axis);
        }
}

static double band_of(const struct volume *volume, size_t voxel, double step)
{
    double sum = 0;
    for (size_t c = 0; c < volume->channels; c++)
        sum += volume->x[c * volume_voxels(volume) + voxel];
    return floor(sum / ((double)volume->channels * step));
}

void volume_cut_levels(const struct volume *volume, double step)
{
    for (size_t row = 0; row < volume_rows(volume); row++) {
        const size_t steps[] = {1, step_along(volume, row, AXIS_Y), step_along(volume, row, AXIS_Z)};
        for (size_t voxel = row * volume->width; voxel < (row + 1) * volume->width; voxel++) {
            double band = band_of(volume, voxel, step);
            for (enum axis axis = 0; axis < AXES; axis++)
                if (volume->links[voxel] >> axis & 1 && band_of(volume, voxel + steps[axis], step) != band)
                    volume->links[voxel] &= (uint8_t) ~(1U << axis);
        }
    }
}
