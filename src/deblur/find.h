/* Finding a photo's blur. No blur, Gaussians, discs and shakes of several sizes compete on the part of the
 * photo that tells most. */
#pragma once

#include "deblur/blurred.h"

/* The longest side of a blur that is found, in pixels. */
enum { LARGEST_FOUND = 79 };

/* The memory that it takes at most. */
double find_bytes(const ths_image *in);

/* Gives a point where no blur explains the photo clearly better than none. Fills the job's stage. */
ths_status find_blur(const struct blurred *blurred, struct psf *psf, struct job *job);
