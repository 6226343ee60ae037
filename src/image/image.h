/* What the functions on the released struct need of image.c, besides ths_smooth. */
#pragma once

#include "settings/options.h"

/* The working memory for a photo of this shape. It checks nothing, and reads no samples. */
size_t image_usual_bytes(const ths_image *in, const ths_image *out, const struct options *options,
                         const ths_control *control);
