#pragma once

#include "settings/options.h"

/* Sets the options for their preset's look, which follows the strength, the mask and `dejpeg`. Some presets
 * measure the picture, if it has data. */
ths_status preset_apply(struct options *options, const ths_image *in, ths_error *error);
