#include "noise/clipping.h"

#include <math.h>

/* Noise that is clipped on black itself has the mean 1 / sqrt(2 pi), in deviations. */
#define MEAN_ON_BLACK 0.39894
#define REACH 3 /* Beyond this many deviations, clipping shifts a mean by under 0.001 of one. */

/* The table of shifts has KNOTS intervals. Clipping is sought in about MOST_SAMPLES samples. */
enum { KNOTS = 64, NEWTON_STEPS = 6, MOST_SAMPLES = 1 << 16 };

struct unclipping {
    struct raster *x;
    float deviations[2];     /* The noise has these deviations at black and white; 0 means no clipping. */
    float shifts[KNOTS + 1]; /* The shifts are in deviations, indexed by the mean's distance from the end. */
};

/* Solves z Phi(z) + phi(z) = mean. */
static double value_with_mean(double mean)
{
    double z = mean;
    for (int step = 0; step < NEWTON_STEPS; step++) {
        double kept = erfc(-z / sqrt(2)) / 2;
        z -= (z * kept + MEAN_ON_BLACK * exp(-z * z / 2) - mean) / kept;
    }
    return z;
}

/* Tells whether some samples lie on `end`, and none beyond it. */
static bool is_clipped_at(const struct raster *b, float end)
{
    size_t count = raster_pitch(b) * (size_t)b->channels, on = 0, beyond = 0;
    const float rounding = 1e-5F;
    for (size_t i = 0; i < count; i += count / MOST_SAMPLES | 1) {
        float outwards = end > 0 ? b->data[i] - end : -b->data[i];
        on += outwards >= -rounding;
        beyond += outwards > rounding;
    }
    return on > 0 && beyond == 0;
}

static float shift_at(const struct unclipping *self, float distance, float deviation)
{
    if (!(distance > 0 && distance < REACH * deviation))
        return 0;
    float place = fminf(distance / deviation * KNOTS / REACH, KNOTS - 0.5F);
    const float *shifts = self->shifts + (size_t)place;
    return deviation * (shifts[0] + (place - floorf(place)) * (shifts[1] - shifts[0]));
}

static void unclip_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct unclipping *self = context;
    for (int c = 0; c < self->x->channels; c++) {
        float *x = raster_row(self->x, c, y);
        for (size_t i = 0; i < self->x->width; i++)
            x[i] += shift_at(self, 1 - x[i], self->deviations[1]) - shift_at(self, x[i], self->deviations[0]);
    }
}

ths_status clipping_undo(struct raster *x, const struct raster *b, const ths_image_noise *noise,
                         struct job *job)
{
    struct unclipping self = {.x = x};
    for (int end = 0; noise->grain == 0 && end < 2; end++)
        if (is_clipped_at(b, (float)end))
            self.deviations[end] =
                (float)sqrt(noise_sample_variance(noise, x->channels) * noise_gain(noise, (float)end));
    for (int knot = 0; knot <= KNOTS; knot++) {
        double mean = (double)REACH * knot / KNOTS;
        self.shifts[knot] = (float)(mean > MEAN_ON_BLACK ? mean - value_with_mean(mean) : mean);
    }
    return self.deviations[0] > 0 || self.deviations[1] > 0 ? rows_run(job, x->height, 0, unclip_row, &self)
                                                            : THS_OK;
}
