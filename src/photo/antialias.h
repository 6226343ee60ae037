/* The minimiser puts each pixel on one side of an edge, which draws slanted edges as stairs. */
#pragma once

#include "solve/field.h"

/* Finds, for each pixel of row y beside a cut, the blend of its colour and one neighbour's that best matches
 * b. Adds `strength` (blend - x) to `row`, whose channels lie `pitch` floats apart. */
void antialias_row(const struct field *field, size_t y, double strength, float *row, size_t pitch);
