/* These functions tidy a freely fitted PSF, which has one plane and odd sides. */
#pragma once

#include "deblur/psf.h"

/* Drops faint values and small islands, which are noise, and scales the rest to a sum of 1. */
ths_status shape_clean(struct psf *psf, ths_error *error);

/* Magnifies the PSF about its centre of mass, into a square of this side. */
ths_status shape_enlarge(struct psf *psf, double factor, size_t side, ths_error *error);

/* Crops the PSF to the least size that holds it, with its centre of mass in the middle pixel. */
ths_status shape_trim(struct psf *psf, ths_error *error);
