/* Values on a circle, such as headings and phases. */
#pragma once

#include "signal/series.h"

/* Adds whole turns to a column's known samples, so that each lies near those before it. */
void circle_unwrap(struct series *series, size_t column, double modulo);

/* Where a column's values start: at 0, or at minus half a turn if any is negative. */
double circle_start(const ths_matrix *in, size_t column, double modulo);

/* Brings a value into the turn from `start`. With a modulo of 0 it stays as it is. */
double circle_wrap(double value, double start, double modulo);
