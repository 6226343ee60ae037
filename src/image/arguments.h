/* The arguments of one call, once they are checked. */
#pragma once

#include "image/smoother.h"

struct call {
    const ths_image *in;
    const ths_image *out; /* null if only the edges are wanted */
    ths_image_options options;
    struct label_view regions; /* if it has data, their borders are the edges */
};
