/* image.c gives released.c this function, besides ths_smooth. */
#pragma once

#include "settings/options.h"

/* Returns the working memory for a photo of this shape, without checking anything or reading samples. */
size_t image_usual_bytes(const ths_image *in, const ths_image *out, const struct options *options,
                         const ths_control *control);
