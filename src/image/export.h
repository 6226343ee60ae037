/* From the smoother or a raster to the caller's picture and edge map. */
#pragma once

#include "image/smoother.h"
#include "photo/only.h"

/* The last steps on some channels: out = in + share (x + detail (b - x) - in), where `only` gives the share.
 */
struct export
{
    /* x and b come from one of these three. The view goes with `in`. */
    const struct smoother *smoother;
    const struct raster *x, *b;
    const ths_image *x_view;
    struct margins margins;
    double antialias, detail;
    const struct only *only; /* may be null */
    const ths_image *in, *out;
};

ths_status export_colours(struct export export, struct job *job);
ths_status export_alpha(const ths_image *in, const ths_image *out, ths_error *error);

/* Gives the number of cut links, and fills their flags unless those are null: the right links, then the
 * lower, and then a volume's to the next plane. */
size_t export_edges(const struct smoother *smoother, const ths_image *out, uint8_t *edges);

/* The share of x's light that rounding it to the output's whole numbers adds, if that is much. */
double export_rounded_light(const struct raster *x, const ths_image *out);
