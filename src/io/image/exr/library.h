/* OpenEXR is read in two ways. Its core library reads any type of sample at full precision. The older RGBA
 * interface gives only halves, but knows every compression, and luminance with chroma. */
#pragma once

#include "io/image/codec.h"

struct exr_window {
    int left, top;
    size_t width, height;
};

/* The picture is the display window. The file holds the pixels of the data window, which may be any other. */
struct exr_canvas {
    const ths_image *image;
    struct exr_window display, data;
};

#define FAIL_EXR(error) FAIL(error, THS_ERROR_DATA, "damaged or truncated OpenEXR; copy or export it again")

/* Takes the pixel at x, y of the data window, whose samples lie `stride` apart, and keeps it if it is
 * displayed. A negative column or row wraps to a huge one. */
static inline void exr_paint(const struct exr_canvas *canvas, size_t x, size_t y, const float *pixel,
                             size_t stride)
{
    size_t column = x + (size_t)((int64_t)canvas->data.left - canvas->display.left);
    size_t row = y + (size_t)((int64_t)canvas->data.top - canvas->display.top),
           samples = view_samples(canvas->image);
    for (size_t c = 0; c < samples && column < canvas->display.width && row < canvas->display.height; c++)
        ((float *)image_row(canvas->image, row))[column * samples + c] = pixel[c * stride];
}

/* Paints the canvas through the RGBA interface. */
ths_status exr_read_halves(const struct list *file, const struct exr_canvas *canvas, ths_error *error);
