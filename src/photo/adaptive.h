/* One price of a cut for the whole picture melts whatever is dark. So the model sees the picture through a
 * curve that stretches contrast the more, the darker it is, and leaves the light parts as they are. */
#pragma once

#include "raster/raster.h"

ths_status adaptive_stretch(struct raster *values, struct job *job);

/* The inverse. */
ths_status adaptive_restore(struct raster *values, struct job *job);

/* By which the curve multiplies a small difference at this brightness. */
float adaptive_slope(float brightness);
