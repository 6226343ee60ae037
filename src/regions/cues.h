/* What tells objects apart, for each pixel. */
#pragma once

#include "regions/reduced.h"

/* The cues' widths, and the cost of a merge, are meant for a picture of this many pixels. */
#define USUAL_PIXELS 154401.0

/* Zero it to start. */
struct cues {
    struct raster colours;   /* Lab over 100, with a little more colour */
    struct raster sharpness; /* the gradient, against that of the surroundings */
    struct raster texture;   /* how busy the lightness is, across and down */
};

/* Planes of floats that making them takes. */
enum { CUE_PLANES = 14 };

ths_status cues_make(struct cues *cues, const ths_image *reduced, struct job *job);
void cues_free(struct cues *cues);
