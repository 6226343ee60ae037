/* Finding a blur of any shape, as Xu, Zheng and Jia do (CVPR 2013). From a small copy of the picture up to
 * its own size, a cartoon is found under the present blur, and the blur is then fitted between the cartoon's
 * edges and the picture's. */
#pragma once

#include "deblur/psf.h"
#include "raster/raster.h"

/* `grey` has one channel. `room` is the odd side that the blur may fill. Fills the job's stage. */
ths_status shake_find(const struct raster *grey, size_t room, struct psf *psf, struct job *job);
