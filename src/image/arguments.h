/* The arguments of one call, once they are checked. */
#pragma once

#include "image/smoother.h"

/* A volume's views are tall ones, but for the picture for `only`. */
struct call {
    const ths_image *in;
    const ths_image *out; /* null if only the edges are wanted */
    struct options options;
    struct label_view regions; /* if it has data, their borders are the edges */
    struct planes planes;
};

/* What it came to. The caller frees the energies. */
struct findings {
    ths_image_result numbers;
    struct list energies; /* by step, summed over the groups of channels */
};

static inline size_t call_links(const struct call *call)
{
    return size_product(size_product(call->in->width, call->in->height), call->planes.count ? 3 : 2);
}
