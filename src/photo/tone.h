/* Tone mapping. The model smooths the logarithm of the luminance. Its result, the base, is compressed, and
 * the detail is put back on top. The base follows the edges, so they get no halos. */
#pragma once

#include "raster/raster.h"

/* Makes the light linear if it `is_encoded` as sRGB. `logarithm` receives its luminance, with 8 stops as 1,
 * counted so that the exposure drops out. */
ths_status tone_logarithm(struct raster *light, bool is_encoded, struct raster *logarithm, struct job *job);

struct tone {
    const struct raster *logarithm, *base;
    double stops;  /* of contrast that the base keeps, at most */
    double detail; /* the share of logarithm - base that is put back */
};

/* Turns the light into sRGB. */
ths_status tone_map(struct raster *light, struct tone tone, struct job *job);
