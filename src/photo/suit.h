/* These functions fit the settings for regions to the picture, where the caller has not given them. */
#pragma once

#include "settings/options.h"

/* Sets `descreen` if the picture is dithered, since each dot would be a region. */
ths_status suit_dither(struct options *options, const ths_image *in, ths_error *error);

/* Raises alpha if the picture's contrast is low, as far as its noise allows. lambda stays. */
ths_status suit_contrast(struct options *options, const ths_image *in, ths_error *error);
