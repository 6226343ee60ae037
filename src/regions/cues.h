/* The cues are the features of each pixel that tell objects apart. */
#pragma once

#include "regions/reduced.h"

/* The cues' widths, and the cost of a merge, are meant for BSDS500's pictures of 481 x 321 pixels. */
#define USUAL_PIXELS 154401.0

/* The cues start zeroed. */
struct cues {
    struct raster colours;   /* The colours are Lab / 100, with a and b stretched a little. */
    struct raster sharpness; /* The sharpness is the gradient over that of the surroundings. */
    struct raster texture;   /* The texture is the lightness's root mean slope, across and down. */
};

/* cues_make takes this many planes of floats. */
enum { CUE_PLANES = 14 };

ths_status cues_make(struct cues *cues, const ths_image *reduced, struct job *job);
void cues_free(struct cues *cues);
