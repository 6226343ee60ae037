/* The minimiser puts each pixel on one side of an edge, which draws slanted edges as stairs. */
#pragma once

#include "solve/field.h"

enum { ANTIALIAS_ROWS = 3 };

/* Moves each pixel of row y that is beside a cut, by `strength`, to the blend of its own colour and one
 * neighbour's that best matches b. `scratch` holds ANTIALIAS_ROWS rows. */
void antialias_row(const struct field *field, size_t y, double strength, double *x, const double *b,
                   double *scratch);
