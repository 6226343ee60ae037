/* One slope for each channel, which all segments share. It is taken out of the samples while they are fitted.
 */
#pragma once

#include "descent/line.h"

struct drift {
    const double *times; /* null if they are the rows */
    double *slopes;      /* that are taken out; 0 at first */
    double *scratch;     /* a value for each sample */
};

/* Takes the best slopes for the solver's jumps out of `samples`, which are the line's, or none if they would
 * gain less than a jump costs. Tells whether that changed the cost by as much. */
bool drift_update(const struct drift *drift, const struct line_solver *solver, const struct line *line,
                  double *samples);

bool drift_exists(const struct drift *drift, size_t channels);

/* Adds the slopes, times `sign`, to samples or a fit. */
void drift_add(const struct drift *drift, const struct line *line, double sign, double *values);
