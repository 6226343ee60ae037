/* The pixels of a thin slanted line touch only at their corners, and would be as many regions. */
#pragma once

#include "regions/partition.h"

/* Where two like regions of a picture meet at a corner, across a larger region, joins them through a pixel of
 * the larger one. */
ths_status bridges_lay(struct partition *partition, const struct source *source, struct job *job);
