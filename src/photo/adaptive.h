/* One price of a cut for the whole picture smooths dark detail away. So the model sees the picture through a
 * curve that stretches contrast more where it is darker, and leaves the light parts as they are. */
#pragma once

#include "raster/raster.h"

ths_status adaptive_stretch(struct raster *values, struct job *job);

/* Undoes adaptive_stretch. */
ths_status adaptive_restore(struct raster *values, struct job *job);

/* Returns the factor by which the curve multiplies a small difference at this brightness. */
float adaptive_slope(float brightness);
