/* A picture that repeats is smoothed with margins that continue it. The solution forgets a border as
 * exp(-distance / sqrt(lambda)), so the middle becomes periodic once the cuts are. */
#pragma once

#include "solve/field.h"

/* Pixels on either side of the picture; 0 along an axis that does not wrap. */
struct margins {
    size_t x, y;
};

/* They may repeat the picture several times. Where that would take too much memory, they are too narrow. */
struct margins wrap_margins(ths_wrap wrap, const ths_image *image, double lambda);

/* Whether the margins are wide enough, or x repeats across the seams all the same. */
ths_status wrap_check_seams(const struct field *field, struct margins margins, double tol, bool *closed,
                            ths_error *error);

/* The place in a period that a place in the field repeats. */
static inline size_t wrap_place(size_t place, size_t margin, size_t period)
{
    return (place + period - margin % period) % period;
}

/* Widens a row of `width` pixels, of `channels` values each, in place. */
void wrap_row(double *row, size_t width, size_t channels, size_t margin);

/* Gives each link in the margins the state of the one that it repeats. */
void wrap_links(struct field *field, struct margins margins);

/* Of the links that start in the picture, which include those across its seams. */
size_t wrap_count_cuts(const struct field *field, struct margins margins);
