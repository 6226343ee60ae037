/* The model of a picture's noise. */
#pragma once

#include "noise/samples.h"
#include "settings/options.h"

/* What is taken where none can be measured: that of rounding to 8 bits. */
#define LEAST_NOISE ((ths_image_noise){.deviation = 1e-3F, .colour_deviation = 1e-3F})

/* The least share of its usual variance that noise is taken to have in the dark. */
#define LEAST_GAIN 1e-6

ths_status noise_check(const ths_image_noise *noise, ths_error *error);

/* Of a cosine coefficient, where the brightness is the noise's level. */
double noise_variance(const ths_image_noise *noise, enum part part, double frequency);

/* The same for a pixel. */
double noise_pixel_variance(const ths_image_noise *noise, enum part part);

/* By which the variances are multiplied at this brightness. */
static inline float noise_gain(const ths_image_noise *noise, float brightness)
{
    const float least = 0.06F;
    float t = brightness - noise->level, gain = 1 + t * (noise->slope + t * noise->bend);
    return gain > least ? gain : least;
}

/* The share of white noise's power that a grain leaves at a frequency. */
double noise_spectrum(double grain, double frequency);

/* Of one sample, in the mean over so many channels. */
double noise_sample_variance(const ths_image_noise *noise, int channels);

static inline ths_image_noise noise_scaled(ths_image_noise noise, double factor)
{
    noise.deviation *= (float)factor;
    noise.colour_deviation *= (float)factor;
    return noise;
}
