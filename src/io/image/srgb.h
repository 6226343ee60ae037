/* Conversion to sRGB from the colour space that a picture's metadata names. */
#pragma once

#include "io/image/picture.h"

/* Tells whether a viewer would show the same picture without its colour metadata. */
bool colours_are_srgb(const struct picture *picture);

/* Tells whether the colours are PQ or HLG, which only tone mapping can show in sRGB. */
bool colours_are_bright(const struct picture *picture);

/* Converts the samples in place, and drops the colour metadata. With `linear`, they become floats that are
 * proportional to light, unless they are integers of sRGB. */
ths_status colours_to_srgb(struct picture *picture, bool linear, ths_error *error);
