/* A point spread function (PSF) is what a blur makes of one point of light. */
#pragma once

#include "base/error.h"
#include "deblur/extent.h"

/* The values add up to 1, and the point itself lies at half of each side, rounded down. A PSF starts zeroed,
 * and each function that makes one replaces what it held. */
struct psf {
    struct grid_extent size;
    float *values;
    const char *kind; /* The kind is named as in ths_image_result. */
};

/* Makes a PSF whose values are all 0. */
ths_status psf_blank(struct psf *psf, struct grid_extent size, const char *kind, ths_error *error);
void psf_free(struct psf *psf);

/* The deviations are in pixels, along x, y and z. If all are 0, the PSF is a point. */
ths_status psf_gauss(struct psf *psf, const double deviations[3], ths_error *error);
ths_status psf_disc(struct psf *psf, double radius, ths_error *error);

/* Makes a PSF from the mean of a caller's channels, and refuses one that cannot be the blur of `in`. */
ths_status psf_read(struct psf *psf, const ths_image *given, const ths_image *in, ths_error *error);

ths_image psf_view(const struct psf *psf);

/* Scales the values to a sum of 1, unless their sum is 0. Returns the old sum. */
double psf_normalise(struct psf *psf);

/* Lays the PSF into a larger periodic grid, with its point on the first sample. */
void psf_spread(const struct psf *psf, struct grid_extent grid, float *samples);
/* Reverses psf_spread, and takes only what lies within the PSF's size. */
void psf_collect(struct psf *psf, struct grid_extent grid, const float *samples);

static inline bool psf_is_point(const struct psf *psf)
{
    return extent_size(psf->size) <= 1;
}
