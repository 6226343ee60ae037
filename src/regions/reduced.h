/* Objects are looked for in a reduced copy of a large picture, and their borders then brought back to full
 * size. A small pixel is the weighted mean of a whole block. The filter of ths_image_shrink would ring at the
 * borders, and knows no mask. */
#pragma once

#include "regions/partition.h"

struct reduced {
    size_t factor;
    ths_image image; /* The image has packed floats, with any weights as alpha. The caller frees the data. */
};

/* Returns the reduced copy's shape, without data. */
struct reduced reduced_shape(const struct source *source);
size_t reduced_bytes(const struct reduced *reduced);

ths_status reduced_make(struct reduced *reduced, const struct source *source, struct job *job);

/* Gives each pixel of `whole` that is not 0 the label of a small pixel that is near it, in place and in
 * colour. */
ths_status reduced_enlarge(const struct reduced *reduced, const struct partition *small,
                           const struct source *source, struct partition *whole, struct job *job);
