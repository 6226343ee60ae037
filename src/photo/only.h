/* `only` changes a picture only where a second picture is light. A hard outline is feathered inwards, so that
 * pixels under black stay exactly as they were. A grey or a gradient counts as it is. */
#pragma once

#include "raster/blur.h"

/* The struct starts zeroed. */
struct only {
    struct raster lightness;
    struct blur blurred;
};

size_t only_bytes(const ths_image *where);
ths_status only_init(struct only *only, const ths_image *where, struct job *job);
void only_free(struct only *only);

/* only_blend_row moves row y of a result back towards that of `in`, and needs this much scratch. */
size_t only_scratch_bytes(const ths_image *in);
void only_blend_row(const struct only *only, const ths_image *in, size_t y, double *result, void *scratch);
