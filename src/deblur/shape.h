/* Tidying a blur that was fitted freely. It is flat, and has odd sides. */
#pragma once

#include "deblur/psf.h"

/* Drops its faint values and its small islands, which are noise, and scales it to a sum of 1. */
ths_status shape_clean(struct psf *psf, ths_error *error);

/* Magnifies it about its centre of mass, into a square of this side. */
ths_status shape_enlarge(struct psf *psf, double factor, size_t side, ths_error *error);

/* Cuts it to the least size that holds it, with its centre of mass in the middle pixel. */
ths_status shape_trim(struct psf *psf, ths_error *error);
