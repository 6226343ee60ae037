/* From whatever a picture's metadata says of its colours to sRGB. */
#pragma once

#include "io/image/picture.h"

/* Whether a viewer would show the same if it had none of that metadata. */
bool colours_are_srgb(const struct picture *picture);

/* Whether they are PQ or HLG, which only tone mapping can show in sRGB. */
bool colours_are_bright(const struct picture *picture);

/* Converts the samples in place, and drops that metadata. With `linear`, they become floats that are
 * proportional to light, unless they are integers of sRGB. */
ths_status colours_to_srgb(struct picture *picture, bool linear, ths_error *error);
