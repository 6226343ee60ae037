/* Measuring a picture's noise. */
#pragma once

#include "base/error.h"

struct noise {
    double deviation; /* on the scale from 0 to 1; positive */
    double roughness; /* of the calmer parts at a scale of 4 pixels: about 0.9 where they hold only noise */
};

/* Leaves out missing pixels. `mask` may be null. */
ths_status noise_measure(const ths_image *image, const ths_image *mask, struct noise *noise,
                         ths_error *error);
