#include "noise/curve.h"

#include "base/util.h"

#include <math.h>

/* A curve is used if the noise at black has under this share of the usual variance. The limit was set by
 * judgement; the gains alone handle a milder growth. */
#define MOST_IN_BLACK 0.5

/* Anscombe's shift of a count, which keeps the variance even down to about one photon. */
#define SHIFT 0.375

/* The bend is at least this share of the squared slope, so that the parabola's formula also serves for a
 * line. */
#define LEAST_BEND 1e-8

/* The inverse's bias is measured at KNOTS brightnesses, on about MOST_SAMPLES samples. */
enum { KNOTS = 48, MOST_SAMPLES = 1 << 18 };

bool curve_suits(const ths_image_noise *noise)
{
    return noise_exists(noise) && noise->slope > 0 && noise->bend >= 0 &&
           noise_gain(noise, 0) < MOST_IN_BLACK;
}

double curve_tail_factor(const ths_image_noise *noise, int channels)
{
    return curve_suits(noise) ? sqrt(1 + 2 * noise->bend * noise_sample_variance(noise, channels)) : 1;
}

/* Integrates 1 / deviation from the level to level + t. */
static double integral(const struct curve *self, double t)
{
    double rate = sqrt(self->bend), variance = self->usual + t * (self->slope + t * self->bend);
    double own = 2 * rate * sqrt(fmax(variance, 0)) + self->slope + 2 * self->bend * t;
    return log(own / (2 * rate * sqrt(self->usual) + self->slope)) / rate;
}

static double forward(const struct curve *self, double x)
{
    double t = x - self->level;
    return self->level + (t > self->least_t ? integral(self, t)
                                            : self->least_y + (t - self->least_t) / self->least_deviation);
}

/* This is a point of the inverse curve, with its first two derivatives. */
struct inverse {
    double x, slope, bend;
};

static struct inverse backward(const struct curve *self, double curved)
{
    double y = curved - self->level, rate = sqrt(self->bend), within = fmax(y, self->least_y);
    double rise = exp(rate * within), sinh = (rise - 1 / rise) / 2, cosh = (rise + 1 / rise) / 2;
    double t = sqrt(self->usual) * sinh / rate + self->slope * (cosh - 1) / (2 * self->bend);
    double slope = sqrt(self->usual) * cosh + self->slope * sinh / (2 * rate);
    return (struct inverse){self->level + t + (y - within) * self->least_deviation, slope,
                            fmax(self->slope / 2 + self->bend * t, 0)};
}

static struct curve curve_for(const ths_image_noise *noise, int channels)
{
    struct curve self = {noise->level, .slope = noise->slope,
                         .bend = fmax(noise->bend, LEAST_BEND * square(noise->slope))};
    /* The discriminant is the parabola's squared slope where the variance is 0. */
    double discriminant = square(self.slope) - 4 * self.bend;
    double shift = SHIFT * noise_sample_variance(noise, channels) * fmax(discriminant, 0);
    self.usual = 1 + shift;
    double least = fmax(shift, self.usual - square(self.slope) / (4 * self.bend)) + LEAST_GAIN;
    double fall = least - self.usual;
    self.least_t = 2 * fall / (self.slope + sqrt(square(self.slope) + 4 * self.bend * fall));
    self.least_deviation = sqrt(least);
    self.least_y = integral(&self, self.least_t);
    return self;
}

static void find_extremes(const struct raster *raster, float *least, float *most)
{
    float low = INFINITY, high = -INFINITY;
    for (size_t i = 0, count = raster_pitch(raster) * (size_t)raster->channels; i < count; i++) {
        low = MIN(low, raster->data[i]);
        high = MAX(high, raster->data[i]);
    }
    *least = low;
    *most = high;
}

/* The mean of a function exceeds the function of the mean by about its second derivative times half the
 * variance. That factor is measured at each knot, since no formula holds at a few photons. */
struct curve_mapping {
    const struct curve *curve;
    struct raster *x, *b;
    float least, most; /* The knots span this range of x. */
    double factors[KNOTS + 1];
};

static void apply_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct curve_mapping *self = context;
    for (int c = 0; c < self->b->channels; c++) {
        float *row = raster_row(self->b, c, y);
        for (size_t i = 0; i < self->b->width; i++)
            row[i] = (float)forward(self->curve, row[i]);
    }
}

ths_status curve_apply(struct curve *curve, ths_image_noise *noise, struct raster *b, struct job *job)
{
    *curve = curve_for(noise, b->channels);
    find_extremes(b, &curve->darkest, &(float){0});
    /* The curved noise lacks the shift's share of the variance at the level, and a larger share in the
     * dark. */
    *noise = noise_scaled(*noise, 1 / sqrt(curve->usual));
    noise->slope = (float)(curve->slope * (curve->usual - 1) / sqrt(curve->usual));
    noise->bend = 0;
    return rows_run(job, b->height, 0, apply_row, &(struct curve_mapping){curve, .b = b});
}

/* Returns the knot before a value of x. `share` receives the interpolation weight of the next knot. */
static size_t knot_before(const struct curve_mapping *self, float value, double *share)
{
    double place = self->most > self->least
                       ? (KNOTS - 1) * ((double)value - self->least) / ((double)self->most - self->least)
                       : 0;
    *share = place - floor(place);
    return (size_t)place;
}

static void measure_factors(struct curve_mapping *self, const struct raster *weights)
{
    double gaps[KNOTS + 1] = {0}, bends[KNOTS + 1] = {0};
    size_t count = raster_pitch(self->x) * (size_t)self->x->channels;
    for (size_t i = 0; i < count; i += count / MOST_SAMPLES | 1) {
        if (weights->data && weights->data[i % raster_pitch(weights)] == 0)
            continue;
        double x = self->x->data[i], b = self->b->data[i], share;
        struct inverse at = backward(self->curve, x);
        double gap = backward(self->curve, b).x - at.x - at.slope * (b - x);
        size_t knot = knot_before(self, (float)x, &share);
        for (size_t next = 0; next < 2; next++) {
            gaps[knot + next] += (next ? share : 1 - share) * gap;
            bends[knot + next] += (next ? share : 1 - share) * at.bend;
        }
    }
    for (size_t knot = 0; knot <= KNOTS; knot++)
        self->factors[knot] = bends[knot] > 0 ? gaps[knot] / bends[knot] : 0;
}

static void undo_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct curve_mapping *self = context;
    for (int c = 0; c < self->x->channels; c++) {
        float *x = raster_row(self->x, c, y), *b = raster_row(self->b, c, y);
        for (size_t i = 0; i < self->x->width; i++) {
            double share;
            const double *factors = self->factors + knot_before(self, x[i], &share);
            struct inverse at = backward(self->curve, x[i]);
            x[i] = (float)fmax(at.x + at.bend * (factors[0] + share * (factors[1] - factors[0])),
                               self->curve->darkest);
            b[i] = (float)backward(self->curve, b[i]).x;
        }
    }
}

ths_status curve_undo(const struct curve *curve, struct raster *x, struct raster *b,
                      const struct raster *weights, struct job *job)
{
    struct curve_mapping self = {curve, x, .b = b};
    find_extremes(x, &self.least, &self.most);
    measure_factors(&self, weights);
    return rows_run(job, x->height, 0, undo_row, &self);
}
