/* From a picture to its regions: the model at a very large lambda gives a fine partition, which is then
 * merged. */
#pragma once

#include "image/call.h"
#include "regions/partition.h"

static inline bool regions_are_asked(const ths_image_options *options)
{
    return options->regions || options->min_area || options->level > 0;
}

/* Without what grows with the number of fine regions, which is checked once it is known. */
size_t regions_bytes(const ths_image *in, const ths_image_options *options);

/* Labels the pixels that have weight 1, and the others 0. */
ths_status regions_start(struct partition *partition, const ths_image *in, const ths_image_options *options,
                         struct job *job);

/* Fills the labels, and the options' contours. */
ths_status regions_find(struct partition *partition, const ths_image *in, const ths_image_options *options,
                        struct job *job);
