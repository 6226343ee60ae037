/* These functions handle values on a circle, such as headings and phases. One revolution is `modulo`. */
#pragma once

#include "line/line.h"

/* Each known sample of the column gains whole revolutions, so that it lies near the samples before it. */
void circle_unwrap(const struct line *line, double *samples, size_t column, double modulo);

/* A column's range starts at 0, or at -modulo / 2 if any value is negative. */
double circle_start(const ths_matrix *in, size_t column, double modulo);

/* The value is brought into [start, start + modulo). A modulo of 0 leaves the value unchanged. */
double circle_wrap(double value, double start, double modulo);
