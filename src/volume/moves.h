/* These are the search's moves. Line moves work as for pictures: along a line, each voxel beside a cut may
 * take the value from across the cut. Dynamic programming finds the cheapest of all these choices for a whole
 * run at once. In a volume a line is held in place by the lines beside it, so some rounds move a ribbon of
 * lines as one. */
#pragma once

#include "volume/volume.h"

/* Takes one round: moves the cuts across each axis in turn, and sets the links anew after each. */
ths_status volume_move_cuts(const struct volume *volume, bool as_ribbons, struct job *job);

/* Restores small objects that a coarser level has lost. As in pictures, neighbouring voxels that x fits badly
 * take their mean, if that lowers the energy. */
ths_status volume_find_spots(const struct volume *volume, struct job *job);
