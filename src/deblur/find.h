/* To find a photo's blur, Gaussians, discs and shakes of several sizes compete with no blur, on the most
 * informative part of the photo. */
#pragma once

#include "deblur/blurred.h"

/* A blur that is found has at most this many pixels a side. */
enum { LARGEST_FOUND = 79 };

/* Returns the most memory that find_blur takes. */
double find_bytes(const ths_image *in);

/* `psf` receives the best blur, or a single point if none is clearly better. Fills the job's stage. */
ths_status find_blur(const struct blurred *blurred, struct psf *psf, struct job *job);
