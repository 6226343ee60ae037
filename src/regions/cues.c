#include "regions/cues.h"

#include "base/util.h"
#include "model/colour.h"
#include "raster/blur.h"

#include <math.h>
#include <string.h>

/* The constants belong to the cost in object_judge.c, which was tuned on 50 pictures of the Berkeley
 * segmentation benchmark (BSDS500). The blurs are in pixels of a picture of USUAL_PIXELS. */
#define FINE 1.2 /* The gradient is summed over the FINE and COARSE blurs. */
#define COARSE 4
#define SURROUNDINGS 12 /* The gradient is divided by this blur of itself. */
#define GRAIN 0.6       /* The texture's slopes are taken after this blur. */
#define PATCH 2         /* Those slopes are averaged by this blur. */

/* A gradient under this, in Lab / 100 over a blur's width, is faint even in calm surroundings. */
#define FAINT 0.05

/* Lab's a and b are multiplied by this factor. */
#define CHROMA_WEIGHT 1.3

/* The numbers of this function and the next define CIELAB, for sRGB's primaries and white. */
static float lab_curve(float value)
{
    return value > 0.008856F ? cbrtf(value) : 7.787F * value + 16.0F / 116;
}

static void rgb_to_lab(float colour[3])
{
    float red = srgb_to_linear(colour[0]), green = srgb_to_linear(colour[1]),
          blue = srgb_to_linear(colour[2]);
    float x = lab_curve(0.4339F * red + 0.3762F * green + 0.1899F * blue);
    float y = lab_curve(0.2126F * red + 0.7152F * green + 0.0722F * blue);
    float z = lab_curve(0.0177F * red + 0.1095F * green + 0.8728F * blue);
    colour[0] = 1.16F * y - 0.16F;
    colour[1] = 5 * (x - y);
    colour[2] = 2 * (y - z);
}

struct lab_conversion {
    const ths_image *image;
    struct raster *colours;
};

/* Any other number of channels is shown as three: the means of their first, middle and last third. */
static void colour_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct lab_conversion *self = context;
    int channels = self->image->channels;
    for (size_t x = 0; x < self->image->width; x++) {
        const float *pixel =
            (const float *)self->image->data + (y * self->image->width + x) * view_samples(self->image);
        float colour[3] = {0};
        for (int third = 0; third < 3; third++) {
            int first = third * channels / 3, end = MAX((third + 1) * channels / 3, first + 1);
            for (int c = first; c < end; c++)
                colour[third] += CLAMP(pixel[c], -1, 4) / (float)(end - first);
        }
        rgb_to_lab(colour);
        for (int c = 0; c < 3; c++)
            raster_row(self->colours, c, y)[x] = colour[c] * (c ? (float)CHROMA_WEIGHT : 1);
    }
}

static ths_status blurred_copy(struct raster *copy, const struct raster *raster, int channels,
                               double deviation, struct job *job)
{
    TRY(raster_shape(copy, raster->width, raster->height, channels, job->error));
    memcpy(copy->data, raster->data, raster->width * raster->height * (size_t)channels * sizeof(float));
    return blur_in_place(copy, deviation, job);
}

struct slope {
    float across, down;
};

static struct slope slope_at(const struct raster *raster, int channel, size_t x, size_t y)
{
    const float *row = raster_row(raster, channel, y);
    float above = raster_row(raster, channel, y - (y > 0))[x],
          below = raster_row(raster, channel, y + (y + 1 < raster->height))[x];
    return (struct slope){(row[x + (x + 1 < raster->width)] - row[x - (x > 0)]) / 2, (below - above) / 2};
}

struct differencing {
    const struct raster *blurred;
    struct raster *result;
    float gain;
};

static void add_gradient(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct differencing *self = context;
    for (size_t x = 0; x < self->result->width; x++) {
        float squares = 0;
        for (int c = 0; c < self->blurred->channels; c++) {
            struct slope slope = slope_at(self->blurred, c, x, y);
            squares += slope.across * slope.across + slope.down * slope.down;
        }
        raster_row(self->result, 0, y)[x] += self->gain * sqrtf(squares);
    }
}

static void take_slopes(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct differencing *self = context;
    for (size_t x = 0; x < self->result->width; x++) {
        struct slope slope = slope_at(self->blurred, 0, x, y);
        raster_row(self->result, 0, y)[x] = self->gain * fabsf(slope.across);
        raster_row(self->result, 1, y)[x] = self->gain * fabsf(slope.down);
    }
}

static ths_status make_sharpness(struct cues *cues, double unit, struct raster *spare, struct job *job)
{
    const double widths[] = {FINE * unit, COARSE * unit};
    struct raster *sharpness = &cues->sharpness;
    size_t pixels = cues->colours.width * cues->colours.height;
    TRY(raster_shape(sharpness, cues->colours.width, cues->colours.height, 1, job->error));
    memset(sharpness->data, 0, pixels * sizeof(float));
    for (size_t i = 0; i < COUNT(widths); i++) {
        TRY(blurred_copy(spare, &cues->colours, 3, widths[i], job));
        TRY(rows_run(job, spare->height, 0, add_gradient,
                     &(struct differencing){spare, sharpness, (float)widths[i]}));
    }
    TRY(blurred_copy(spare, sharpness, 1, SURROUNDINGS * unit, job));
    for (size_t i = 0; i < pixels; i++)
        sharpness->data[i] /= spare->data[i] + (float)FAINT;
    return THS_OK;
}

static ths_status make_texture(struct cues *cues, double unit, struct raster *spare, struct job *job)
{
    struct raster *texture = &cues->texture;
    TRY(raster_shape(texture, cues->colours.width, cues->colours.height, 2, job->error));
    TRY(blurred_copy(spare, &cues->colours, 1, GRAIN * unit, job));
    TRY(rows_run(job, spare->height, 0, take_slopes, &(struct differencing){spare, texture, (float)unit}));
    TRY(blur_in_place(texture, PATCH * unit, job));
    for (size_t i = 0; i < 2 * texture->width * texture->height; i++)
        texture->data[i] = sqrtf(fmaxf(texture->data[i], 0));
    return THS_OK;
}

ths_status cues_make(struct cues *cues, const ths_image *reduced, struct job *job)
{
    double unit = fmax(sqrt((double)reduced->width * (double)reduced->height / USUAL_PIXELS), 0.5);
    struct raster spare = {0};
    TRY(raster_shape(&cues->colours, reduced->width, reduced->height, 3, job->error));
    TRY(rows_run(job, reduced->height, 0, colour_row, &(struct lab_conversion){reduced, &cues->colours}));
    ths_status status = make_texture(cues, unit, &spare, job);
    if (status == THS_OK)
        status = make_sharpness(cues, unit, &spare, job);
    raster_free(&spare);
    return status;
}

void cues_free(struct cues *cues)
{
    raster_free(&cues->colours);
    raster_free(&cues->sharpness);
    raster_free(&cues->texture);
}
