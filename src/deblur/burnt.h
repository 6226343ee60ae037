/* A lamp that burnt out leaves a streak with steeper sides than the blur could make of white. No sharp
 * picture explains such a streak, and undoing the blur would ring all round it. So the streak is left out of
 * the data, and put back as it was. */
#pragma once

#include "deblur/blurred.h"

/* Call this after blurred_start. `shares` receives how far each pixel is to stay as it was, or no data if
 * there is no streak. */
ths_status burnt_leave_out(struct blurred *blurred, const struct psf *psf, struct raster *shares,
                           struct job *job);

ths_status burnt_put_back(struct blurred *blurred, const struct raster *shares, struct job *job);
