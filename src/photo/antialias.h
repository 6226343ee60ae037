/* The minimiser puts each pixel on one side of an edge, which draws slanted edges as stairs. */
#pragma once

#include "solve/field.h"

/* Receives the new colour of the pixel in column x. */
typedef void blended_fn(void *context, size_t x, const double *colour);

/* Moves each pixel of row y that is beside a cut, by `strength`, to the blend of its own colour and one
 * neighbour's that best matches b. The field stays as it is. */
void antialias_row(const struct field *field, size_t y, double strength, blended_fn *blended, void *context);
