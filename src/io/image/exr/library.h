/* The two halves of reading OpenEXR. Its core library reads any type of sample at full precision. The older
 * RGBA interface gives only halves, but knows every compression, and luminance with chroma. */
#pragma once

#include "io/image/codec.h"

/* Where the pixels that the file holds begin. */
struct exr_window {
    int left, top;
};

/* Fills the picture's samples, which are allocated. */
ths_status exr_read_halves(const struct list *file, struct exr_window window, const ths_image *image,
                           ths_error *error);
