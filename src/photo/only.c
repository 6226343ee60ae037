#include "photo/only.h"

#include "base/util.h"
#include "base/view.h"

#include <math.h>

/* The feather's deviation is this share of sqrt(width height), set by judgement to hide the outline. */
#define FEATHER 0.003

struct lightness_reading {
    const ths_image *where; /* This is a tall view. */
    struct raster *lightness;
};

/* What is transparent counts as black. */
static void read_row(void *context, size_t y, void *scratch)
{
    const struct lightness_reading *self = context;
    size_t width = self->where->width, channels = (size_t)self->where->channels;
    double *alphas = scratch, *row = alphas + width;
    ths_image alpha = view_alpha(self->where);
    view_read_row(self->where, y, row);
    if (self->where->has_alpha)
        view_read_row(&alpha, y, alphas);
    for (size_t x = 0; x < width; x++) {
        double sum = 0;
        for (size_t c = 0; c < channels; c++)
            sum += row[x * channels + c];
        sum *= (self->where->has_alpha ? alphas[x] : 1) / (double)channels;
        raster_row(self->lightness, 0, y)[x] = sum > 0 ? (float)MIN(sum, 1) : 0;
    }
}

size_t only_bytes(const ths_image *where)
{
    return size_product(size_product(where->width, view_tall(where).height), 2 * sizeof(float));
}

/* A volume's planes are the raster's channels, so each is feathered by itself. */
ths_status only_init(struct only *only, const ths_image *where, struct job *job)
{
    TRY(raster_shape(&only->lightness, where->width, where->height, (int)MAX(where->depth, 1), job->error));
    ths_image tall = view_tall(where);
    TRY(rows_run(job, tall.height, where->width * (MAX_CHANNELS + 1) * sizeof(double), read_row,
                 &(struct lightness_reading){&tall, &only->lightness}));
    return blur_make(&only->blurred, blur_source_of(&only->lightness),
                     FEATHER * sqrt((double)where->width * (double)where->height), job);
}

void only_free(struct only *only)
{
    raster_free(&only->lightness);
    blur_free(&only->blurred);
}

size_t only_scratch_bytes(const ths_image *in)
{
    return in->width * (size_t)in->channels * sizeof(double) +
           (in->width + blur_scratch(in->width)) * sizeof(float);
}

/* On a hard outline the blur is half the lightness, so that 2 blur - lightness starts from 0 there. */
void only_blend_row(const struct only *only, const ths_image *in, size_t y, double *result, void *scratch)
{
    size_t channels = (size_t)in->channels;
    double *original = scratch;
    float *blurred = (float *)(original + in->width * channels);
    size_t height = only->lightness.height;
    int plane = (int)(y / height) % only->lightness.channels;
    const float *lightness = raster_row(&only->lightness, plane, y % height);
    view_read_row(in, y, original);
    blur_row(&only->blurred, plane, y % height, blurred, blurred + in->width);
    for (size_t x = 0; x < in->width; x++) {
        double share = CLAMP(2 * blurred[x] - lightness[x], 0, lightness[x]);
        for (size_t i = x * channels; i < (x + 1) * channels; i++)
            if (share == 0 || fabs(original[i]) <= LARGEST_SAMPLE)
                result[i] = original[i] + share * (result[i] - original[i]);
    }
}
