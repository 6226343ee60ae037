/* The pixels on an anti-aliased or blurred edge form slivers: thin regions of a blended colour. */
#pragma once

#include "regions/partition.h"

/* Gives the slivers' pixels to their neighbours. A thin line of a colour of its own stays. A region may be
 * left in several parts, or without pixels. */
ths_status slivers_dissolve(struct partition *partition, const struct source *source, struct job *job);
