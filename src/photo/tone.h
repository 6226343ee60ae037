/* In tone mapping, the model smooths the logarithm of the luminance. The result, the base, is compressed, and
 * the detail is put back on top. The base follows the edges, so they get no halos. */
#pragma once

#include "raster/raster.h"

/* Makes the light linear if it `is_encoded` as sRGB. `logarithm` receives the log luminance in units of 8
 * stops, counted from the picture's own dark level so that the exposure drops out. */
ths_status tone_logarithm(struct raster *light, bool is_encoded, struct raster *logarithm, struct job *job);

struct tone_layers {
    const struct raster *logarithm, *base;
    double stops;  /* The base keeps at most this many stops of contrast. */
    double detail; /* This share of logarithm - base is put back. */
};

/* Turns the light into sRGB. */
ths_status tone_map(struct raster *light, struct tone_layers tone, struct job *job);
