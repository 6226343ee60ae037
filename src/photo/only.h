/* Changing a picture only where another is light. A hard outline is feathered inwards, so that what is black
 * there stays exactly as it was, and a grey or a gradient counts as it is. */
#pragma once

#include "raster/blur.h"

/* Zero it to start. */
struct only {
    struct raster lightness;
    struct blur blurred;
};

size_t only_bytes(const ths_image *where);
ths_status only_init(struct only *only, const ths_image *where, struct job *job);
void only_free(struct only *only);

/* Moves row y of a result back towards that of `in`. */
size_t only_scratch_bytes(const ths_image *in);
void only_blend_row(const struct only *only, const ths_image *in, size_t y, double *result, void *scratch);
