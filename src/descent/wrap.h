/* A picture that repeats is smoothed with margins that continue it. The solution forgets a border as
 * exp(-distance / sqrt(lambda)), so the middle becomes periodic once the cuts are. */
#pragma once

#include "solve/field.h"

/* The margins count the pixels on either side of the picture, and are 0 along an axis that does not wrap. */
struct margins {
    size_t x, y;
};

/* The margins may repeat the picture several times. They stay too narrow where that would take too much
 * memory. */
struct margins wrap_margins(ths_wrap wrap, const ths_image *image, double lambda);

/* Sets `closed` if the margins are wide enough, or x repeats across the seams anyway. */
ths_status wrap_check_seams(const struct field *field, struct margins margins, double tol, bool *closed,
                            ths_error *error);

/* Maps a coordinate of the field to the one in the picture that it repeats. */
static inline size_t wrap_place(size_t place, size_t margin, size_t period)
{
    return (place + period - margin % period) % period;
}

/* Widens a row of `width` pixels, of `channels` values each, in place. */
void wrap_row(double *row, size_t width, size_t channels, size_t margin);

/* Gives each link in the margins the state of the one that it repeats. */
void wrap_links(struct field *field, struct margins margins);

/* Counts the cut links that start in the picture, including those across its seams. */
size_t wrap_count_cuts(const struct field *field, struct margins margins);
