#include "image/narrow.h"

#include "base/view.h"
#include "solve/field.h"

/* Below LEAST_HEIGHT rows, a narrow picture's padding is a few megabytes at most. */
enum { LEAST_HEIGHT = 4096, JPEG_SIDE = 8 };

bool is_narrow(const struct image_call *call)
{
    return !call->planes.count && !options_have_blur(&call->options) && call->in->width < (size_t)2 * CELL &&
           call->in->height >= LEAST_HEIGHT;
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

static const ths_image *turn_view(const ths_image *image, ths_image *turned)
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

void narrow_turn(struct turned_call *turned, const struct image_call *call)
{
    const struct options *old = &call->options;
    struct options *options = &turned->call.options;
    struct label_view regions = call->regions;
    turned->call = (struct image_call){
        turn_view(call->in, &turned->in),
        turn_view(call->out, &turned->out),
        *old,
        {regions.data, regions.height, regions.width, regions.row_stride, regions.pixel_stride},
        call->planes};
    options->edges = NULL;
    if (old->wrap == THS_WRAP_X || old->wrap == THS_WRAP_Y)
        options->wrap = old->wrap == THS_WRAP_X ? THS_WRAP_Y : THS_WRAP_X;
    options->guide = turn_view(old->guide, &turned->guide);
    options->mask = turn_view(old->mask, &turned->mask);
    options->only = turn_view(old->only, &turned->only);
    if (old->quantisation) {
        turned->dejpeg = transposed_quantisation(old->quantisation);
        options->quantisation = &turned->dejpeg;
    }
}

void narrow_turn_edges_back(const struct turned_call *turned, uint8_t *edges)
{
    size_t width = turned->in.height, height = turned->in.width;
    for (size_t direction = 0; direction < 2; direction++) {
        const uint8_t *other = turned->call.options.edges + (1 - direction) * width * height;
        for (size_t y = 0; y < height; y++)
            for (size_t x = 0; x < width; x++)
                *edges++ = other[x * height + y];
    }
}
