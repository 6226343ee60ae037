/* The model of a picture's noise, and measuring it. */
#pragma once

#include "photo/samples.h"
#include "settings/options.h"

/* The deviation of rounding to 8 bits. */
#define LEAST_DEVIATION 1e-3F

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

/* Finds some even in a clean picture: that of rounding. False if memory runs out. */
bool noise_measure(const struct list *tiles, ths_image_noise *noise);
