/* From other colour spaces to RGB, in place. */
#pragma once

#include "io/image/picture.h"

/* Four inks: through the picture's profile to sRGB if it has one, and else by R = (1 - C)(1 - K). In an
 * `inverted` picture 0 is full ink. The profile is dropped. */
void cmyk_to_rgb(struct picture *picture, bool inverted, struct warnings *warnings);

/* Integers of L*, a* and b* to sRGB, or of L* alone to grey. a* and b* are signed, or else count from the
 * middle. */
ths_status lab_to_rgb(struct picture *picture, bool is_signed, ths_error *error);

/* Floats of X, Y and Z to linear RGB with the primaries of sRGB. */
void xyz_to_rgb(const ths_image *image);
