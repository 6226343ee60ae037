/* A point spread function: what a blur makes of one point of light. */
#pragma once

#include "base/error.h"
#include "deblur/extent.h"

/* Its values add up to 1, and the point itself lies at half of each side, rounded down. Zero it to start.
 * Each function that makes one replaces what it held. */
struct psf {
    struct extent size;
    float *values;
    const char *kind; /* as in ths_image_result */
};

/* With all values at 0. */
ths_status psf_blank(struct psf *psf, struct extent size, const char *kind, ths_error *error);
void psf_free(struct psf *psf);

/* The deviations are in pixels, along x, y and z. Where they are all 0, it is no blur. */
ths_status psf_gauss(struct psf *psf, const double deviations[3], ths_error *error);
ths_status psf_disc(struct psf *psf, double radius, ths_error *error);

/* From the mean of a caller's channels. It refuses what cannot be the blur of `in`. */
ths_status psf_read(struct psf *psf, const ths_image *given, const ths_image *in, ths_error *error);

/* A view of its values. */
ths_image psf_view(const struct psf *psf);

/* Scales it to a sum of 1, and gives the sum that it had. One of 0 stays. */
double psf_normalise(struct psf *psf);

/* Lays it into a larger grid that repeats, with its point on the first sample. */
void psf_spread(const struct psf *psf, struct extent grid, float *samples);
/* The reverse, which takes only what lies within its size. */
void psf_collect(struct psf *psf, struct extent grid, const float *samples);

static inline bool psf_is_point(const struct psf *psf)
{
    return extent_size(psf->size) <= 1;
}
