/* Noise is modelled as white noise under a Gaussian blur, the grain. Its variance is a parabola in the
 * brightness. */
#pragma once

#include "noise/samples.h"
#include "settings/options.h"

/* Where no noise can be measured, that of rounding to 8 bits is assumed. */
#define LEAST_NOISE ((ths_image_noise){.deviation = 1e-3F, .colour_deviation = 1e-3F})

/* A fitted parabola counts as at least this share of the usual variance, which keeps its logarithm finite. */
#define LEAST_GAIN 1e-6

ths_status noise_check(const ths_image_noise *noise, ths_error *error);

/* Returns the variance of a DCT coefficient, where the brightness is the noise's level. */
double noise_variance(const ths_image_noise *noise, enum part part, double frequency);

/* Returns the variance of a pixel, where the brightness is the noise's level. */
double noise_pixel_variance(const ths_image_noise *noise, enum part part);

/* Returns the factor on the noise's variances at this brightness. Its lower limit, set by judgement, leaves a
 * quarter of the usual deviation where the parabola would claim none. */
static inline float noise_gain(const ths_image_noise *noise, float brightness)
{
    const float least = 0.06F;
    float t = brightness - noise->level, gain = 1 + t * (noise->slope + t * noise->bend);
    return gain > least ? gain : least;
}

/* Returns the share of white noise's power that a grain leaves at a frequency. */
double noise_spectrum(double grain, double frequency);

/* Returns the variance of one sample, averaged over the channels. */
double noise_sample_variance(const ths_image_noise *noise, int channels);

static inline ths_image_noise noise_scaled(ths_image_noise noise, double factor)
{
    noise.deviation *= (float)factor;
    noise.colour_deviation *= (float)factor;
    return noise;
}
