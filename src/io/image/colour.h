/* Conversions from other colour spaces to RGB, in place. */
#pragma once

#include "io/image/picture.h"

/* Converts CMYK to sRGB through the picture's profile, or without one by R = (1 - C)(1 - K). In an `inverted`
 * picture 0 is full ink. The profile is dropped. */
void cmyk_to_rgb(struct picture *picture, bool inverted, struct warnings *warnings);

/* Converts integer L*a*b* to sRGB, or L* alone to grey. Unless `is_signed`, a* and b* count from the middle
 * of the range. */
ths_status lab_to_rgb(struct picture *picture, bool is_signed, ths_error *error);

/* Converts float XYZ to linear RGB with the primaries of sRGB. */
void xyz_to_rgb(const ths_image *image);
