/* From a source to a field's b and weights, or to rasters. */
#pragma once

#include "descent/survey.h"

/* Sets b and the weights, but not x. Missing pixels are filled from those around them. */
ths_status source_import(const struct source *source, struct survey survey, struct field *field,
                         struct job *job);

/* Reads the colours, without the chroma weight, and with the margins. `weights` stays empty if all are 1. A
 * pixel without weight is black. */
ths_status source_read(const struct source *source, struct raster *values, struct raster *weights,
                       struct job *job);
