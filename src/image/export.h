/* These functions write from the smoother or a raster to the caller's picture and edge map. */
#pragma once

#include "image/smoother.h"
#include "photo/only.h"

/* An export writes out = in + share (x + detail (b - x) - in) for some channels, where `only` gives the
 * share. */
struct export
{
    /* x and b come from the smoother, from the rasters, or from `x_view` and `in`. */
    const struct smoother *smoother;
    const struct raster *x, *b;
    const ths_image *x_view;
    struct margins margins;
    double antialias, detail;
    const struct only *only; /* Null lets all pixels change. */
    const ths_image *in, *out;
};

ths_status export_colours(struct export export, struct job *job);
ths_status export_alpha(const ths_image *in, const ths_image *out, ths_error *error);

/* Returns the number of cut links, and fills their flags unless `edges` is null: the right links, then the
 * lower, and then a volume's links to the next plane. */
size_t export_edges(const struct smoother *smoother, const ths_image *out, uint8_t *edges);

/* Returns the share of x's light that rounding to the output's whole numbers adds, or 0 if that is
 * harmless. */
double export_rounded_light(const struct raster *x, const ths_image *out);
