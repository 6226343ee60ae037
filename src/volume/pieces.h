/* The pieces that a volume's open links connect. */
#pragma once

#include "volume/volume.h"

/* Numbers them from 1 in scan order, and returns the highest. A voxel whose label is 0 beforehand belongs to
 * none. With a `block` that is not 0, no piece crosses the faces of cubes that have this many voxels a side.
 */
size_t volume_find_pieces(const struct volume *volume, size_t block, uint32_t *labels);

/* Opens the links within each label, and cuts all others. */
void volume_cut_borders(const struct volume *volume, const uint32_t *labels);

/* Cuts the links that cross a level of x's brightness, too. The levels are `step` apart. */
void volume_cut_levels(const struct volume *volume, double step);
