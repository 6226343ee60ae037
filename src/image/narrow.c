#include "image/narrow.h"

#include "base/view.h"
#include "solve/field.h"

/* Below this height the padding is a few megabytes at most. */
enum { LEAST_HEIGHT = 4096, JPEG_SIDE = 8 };

bool is_narrow(const ths_image *image)
{
    return image->width < (size_t)2 * CELL && image->height >= LEAST_HEIGHT;
}

static ths_image transposed(const ths_image *image)
{
    ths_image view = view_resolved(image), turned = *image;
    turned.width = view.height;
    turned.height = view.width;
    turned.pixel_stride = view.row_stride;
    turned.row_stride = view.pixel_stride;
    return turned;
}

static const ths_image *turn_companion(const ths_image *image, ths_image *turned)
{
    if (!image)
        return NULL;
    *turned = transposed(image);
    return turned;
}

static ths_quantisation transposed_quantisation(const ths_quantisation *jpeg)
{
    ths_quantisation turned = {.chroma_x = jpeg->chroma_y,
                               .chroma_y = jpeg->chroma_x,
                               .origin_x = jpeg->origin_y,
                               .origin_y = jpeg->origin_x};
    for (int c = 0; c < 3; c++)
        for (int i = 0; i < JPEG_SIDE * JPEG_SIDE; i++)
            turned.steps[c][i] = jpeg->steps[c][i % JPEG_SIDE * JPEG_SIDE + i / JPEG_SIDE];
    return turned;
}

void narrow_turn(struct turned_call *turned, const ths_image *in, const ths_image *out,
                 const ths_image_options *options)
{
    *turned = (struct turned_call){transposed(in), transposed(out), .options = *options};
    turned->options.edges = NULL;
    if (options->wrap == THS_WRAP_X || options->wrap == THS_WRAP_Y)
        turned->options.wrap = options->wrap == THS_WRAP_X ? THS_WRAP_Y : THS_WRAP_X;
    turned->options.guide = turn_companion(options->guide, &turned->guide);
    turned->options.mask = turn_companion(options->mask, &turned->mask);
    turned->options.only = turn_companion(options->only, &turned->only);
    if (options->dejpeg) {
        turned->dejpeg = transposed_quantisation(options->dejpeg);
        turned->options.dejpeg = &turned->dejpeg;
    }
}

void narrow_turn_edges_back(const struct turned_call *turned, uint8_t *edges)
{
    size_t width = turned->in.height, height = turned->in.width;
    for (size_t direction = 0; direction < 2; direction++) {
        const uint8_t *other = turned->options.edges + (1 - direction) * width * height;
        for (size_t y = 0; y < height; y++)
            for (size_t x = 0; x < width; x++)
                *edges++ = other[x * height + y];
    }
}
