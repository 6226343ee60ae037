/* To find regions, the model at a very large lambda gives a fine partition, which is then merged. */
#pragma once

#include "image/call.h"
#include "regions/partition.h"

/* Returns a partition of the call's shape, on these labels. */
struct partition partition_for(const struct image_call *call, uint32_t *labels);

/* Returns the memory without what grows with the number of fine regions, which is checked once that is
 * known. */
size_t regions_bytes(const struct image_call *call, int threads);

/* Gives the label 1 to the pixels that have weight, and 0 to the others. */
ths_status regions_start(struct partition *partition, const ths_image *in, const ths_image *mask,
                         struct job *job);

/* Fills the labels, and the options' contours. */
ths_status regions_find(struct partition *partition, const struct image_call *call, struct job *job);
