/* The means of 2 x 2 pixels, one row at a time. At an odd size the last row and column count twice. Where
 * there are weights, they are the last channel of a raster. */
#pragma once

#include "raster/raster.h"
#include "solve/field.h"

static inline int means_channels(struct field_shape shape)
{
    return shape.channels + shape.weighted;
}

/* Sets row `to` of `half` from row 2 y of `whole` and the one below. */
void means_of_raster(const struct raster *whole, bool weighted, size_t y, struct raster *half, size_t to);

/* These compute a row of means from a field's b and weights. */
size_t means_scratch_floats(struct field_shape shape);
void means_of_field(const struct field *whole, size_t y, struct raster *half, size_t to, float *scratch);
