/* These functions convert colours: by the chroma weight, to opponent colours, and along the curve of sRGB. */
#pragma once

#include <math.h>
#include <stddef.h>

/* Each RGB pixel's distance from its grey, the mean of its channels, is scaled. 1 / factor undoes the
 * scaling. */
static inline void scale_chroma(double *row, size_t width, int channels, double factor)
{
    if (channels != 3 || factor == 1)
        return;
    for (double *pixel = row; pixel < row + 3 * width; pixel += 3) {
        double grey = (pixel[0] + pixel[1] + pixel[2]) / 3;
        for (int c = 0; c < 3; c++)
            pixel[c] = grey + factor * (pixel[c] - grey);
    }
}

/* This form of scale_chroma takes planes, each of which starts `pitch` floats after the last. */
static inline void scale_chroma_of_planes(float *row, size_t width, size_t pitch, int channels, double factor)
{
    if (channels != 3 || factor == 1)
        return;
    float *restrict red = row, *restrict green = row + pitch, *restrict blue = row + 2 * pitch;
    float gain = (float)factor;
    for (size_t x = 0; x < width; x++) {
        float grey = green[x] + ((red[x] - green[x]) + (blue[x] - green[x])) * (1.0F / 3);
        red[x] = grey + gain * (red[x] - grey);
        green[x] = grey + gain * (green[x] - grey);
        blue[x] = grey + gain * (blue[x] - grey);
    }
}

#define ROOT_THIRD 0.57735027F
#define ROOT_HALF 0.70710678F
#define ROOT_SIXTH 0.40824829F

/* The rotation turns RGB into grey, red against blue, and green against both. */
static inline void rgb_to_opponents(float *restrict first, float *restrict second, float *restrict third,
                                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float red = first[i], green = second[i], blue = third[i];
        first[i] = ROOT_THIRD * (red + green + blue);
        second[i] = ROOT_HALF * (red - blue);
        third[i] = ROOT_SIXTH * (red - 2 * green + blue);
    }
}

static inline void opponents_to_rgb(float *restrict first, float *restrict second, float *restrict third,
                                    size_t count)
{
    for (size_t i = 0; i < count; i++) {
        float grey = ROOT_THIRD * first[i], warmth = ROOT_HALF * second[i], purple = ROOT_SIXTH * third[i];
        first[i] = grey + warmth + purple;
        second[i] = grey - 2 * purple;
        third[i] = grey - warmth + purple;
    }
}

static inline float srgb_to_linear(float value)
{
    return value <= 0.04045F ? value / 12.92F : powf((value + 0.055F) / 1.055F, 2.4F);
}

static inline float linear_to_srgb(float value)
{
    return value <= 0.0031308F ? 12.92F * value : 1.055F * powf(value, 1 / 2.4F) - 0.055F;
}
