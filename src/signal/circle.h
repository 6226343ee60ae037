/* Values on a circle, such as headings and phases. */
#pragma once

#include "line/line.h"

/* Adds whole turns to a column of the line's known `samples`, so that each lies near those before it. */
void circle_unwrap(const struct line *line, double *samples, size_t column, double modulo);

/* Where a column's values start: at 0, or at minus half a turn if any is negative. */
double circle_start(const ths_matrix *in, size_t column, double modulo);

/* Brings a value into the turn from `start`. With a modulo of 0 it stays as it is. */
double circle_wrap(double value, double start, double modulo);
