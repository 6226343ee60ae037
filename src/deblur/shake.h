/* A blur of any shape is found as by Xu, Zheng and Jia (CVPR 2013). From a small copy of the picture up to
 * full size, a cartoon is found under the current blur, and the blur is then fitted between the cartoon's
 * edges and the picture's. */
#pragma once

#include "deblur/psf.h"
#include "raster/raster.h"

/* `grey` has one channel. `room` is the odd side that the blur may fill. Fills the job's stage. */
ths_status shake_find(const struct raster *grey, size_t room, struct psf *psf, struct job *job);
