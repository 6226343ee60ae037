/* From inks to RGB. */
#pragma once

#include "io/image/picture.h"

/* Converts a picture of four integer inks in place: through its profile to sRGB if it has one, and else by
 * R = (1 - C)(1 - K). In an `inverted` picture 0 is full ink. The profile is dropped. */
void cmyk_to_rgb(struct picture *picture, bool inverted);
