/* Changes to the channels of a packed picture, in place. */
#pragma once

#include "io/image/picture.h"

/* Converts associated alpha to straight, in the first `colours` channels. */
void divide_alpha_out(const ths_image *image, int colours);

bool is_opaque(const ths_image *image);

/* Blends the picture with a colour, given from 0 to 1, and removes the alpha. Grey is laid over its luma. */
void lay_over(struct picture *picture, const double background[3]);

/* Keeps the colours and the alpha. */
void drop_further_bands(struct picture *picture);

/* Turns three equal colours into grey. */
void keep_one_colour(struct picture *picture);
