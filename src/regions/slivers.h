/* The pixels on an anti-aliased or blurred edge form thin regions of a blended colour, which are no things.
 */
#pragma once

#include "regions/partition.h"

/* Gives their pixels to the neighbours. A thin line of a colour of its own stays. A region may be left in
 * several parts, or without pixels. */
ths_status slivers_dissolve(struct partition *partition, const struct source *source, struct job *job);
