#include "noise/coarse.h"

#include "base/util.h"
#include "noise/blocks.h"

/* The earlier passes are taken to leave these multiples of the noise's deviations. Like the other constants
 * for cameras, they were chosen on the PolyU dataset of real noise. */
#define LEFT_IN_BRIGHTNESS 0.5F
#define LEFT_IN_COLOUR 1.2F

struct scales {
    struct raster *whole, half, filtered;
};

static void halve_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct scales *self = context;
    for (int c = 0; c < self->half.channels; c++) {
        const float *upper = raster_row(self->whole, c, 2 * y), *lower = upper + self->whole->width;
        float *restrict half = raster_row(&self->half, c, y);
        for (size_t i = 0; i < self->half.width; i++)
            half[i] = (upper[2 * i] + upper[2 * i + 1] + lower[2 * i] + lower[2 * i + 1]) / 4;
    }
}

/* Adds what the filter changed, interpolated linearly. */
static void add_change(void *context, size_t y, void *scratch)
{
    const struct scales *self = context;
    size_t width = self->half.width, last = self->half.height - 1;
    size_t near = MIN(y / 2, last), far = y % 2 ? MIN(near + 1, last) : MAX(y / 2, 1) - 1;
    float *restrict change = (float *)scratch + 1;
    for (int c = 0; c < self->half.channels; c++) {
        const float *old_near = raster_row(&self->half, c, near),
                    *new_near = raster_row(&self->filtered, c, near),
                    *old_far = raster_row(&self->half, c, far),
                    *new_far = raster_row(&self->filtered, c, far);
        for (size_t i = 0; i < width; i++)
            change[i] = 0.75F * (new_near[i] - old_near[i]) + 0.25F * (new_far[i] - old_far[i]);
        change[-1] = change[0];
        change[width] = change[width - 1];
        float *restrict row = raster_row(self->whole, c, y);
        for (size_t i = 0; i < width; i++) {
            row[2 * i] += 0.75F * change[i] + 0.25F * change[(ptrdiff_t)i - 1];
            row[2 * i + 1] += 0.75F * change[i] + 0.25F * change[i + 1];
        }
        if (self->whole->width % 2)
            row[2 * width] += change[width];
    }
}

ths_status coarse_filter(struct raster *x, const ths_image_noise *noise, const struct raster *gains,
                         const struct raster *spare, struct job *job)
{
    struct scales self = {x, .half = {x->width / 2, x->height / 2, x->channels, .data = spare->data}};
    if (!raster_pitch(&self.half))
        return THS_OK;
    self.filtered = self.half;
    self.filtered.data += raster_pitch(&self.half) * (size_t)x->channels;
    ths_image_noise left = {.deviation = LEFT_IN_BRIGHTNESS * noise->deviation / 2,
                            .colour_deviation = LEFT_IN_COLOUR * noise->colour_deviation / 2,
                            .grain = noise->grain / 2,
                            .colour_grain = noise->colour_grain / 2};
    TRY(rows_run(job, self.half.height, 0, halve_row, &self));
    TRY(blocks_filter((struct block_pass){&left, gains, &self.half, &self.half, .result = &self.filtered},
                      job));
    return rows_run(job, x->height, (self.half.width + 2) * sizeof(float), add_change, &self);
}
