/* The minimiser puts each pixel on one side of an edge, which draws slanted edges as stairs. */
#pragma once

#include "solve/field.h"

/* For each pixel of row y that is beside a cut, finds the blend of its own colour and one neighbour's that
 * best matches b. Adds `strength` times the way there to `row`, where each channel is `pitch` floats after
 * the last. */
void antialias_row(const struct field *field, size_t y, double strength, float *row, size_t pitch);
