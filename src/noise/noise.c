#include "noise/noise.h"

#include "base/util.h"
#include "base/view_check.h"
#include "model/model.h"

#include <math.h>

/* Blurred noise is taken to keep this share of its variance at the finest frequencies. Set by judgement, it
 * keeps every coefficient's variance above 0. */
#define WHITE_SHARE 0.003

ths_status noise_check(const ths_image_noise *noise, ths_error *error)
{
    TRY(CHECK_RESERVED(noise->reserved, "noise", error));
    TRY(check_between("the noise's deviation", noise->deviation, 0, 1e15, error));
    TRY(check_between("the noise's colour_deviation", noise->colour_deviation, 0, 1e15, error));
    TRY(check_between("the noise's grain", noise->grain, 0, 100, error));
    TRY(check_between("the noise's colour_grain", noise->colour_grain, 0, 100, error));
    if (!isfinite(noise->level + noise->slope + noise->bend))
        return FAIL(error, THS_ERROR_ARGUMENT, "the noise's level, slope and bend must be finite");
    return THS_OK;
}

double noise_spectrum(double grain, double frequency)
{
    return WHITE_SHARE + (1 - WHITE_SHARE) * exp(-square(PI * grain * frequency));
}

double noise_variance(const ths_image_noise *noise, enum part part, double frequency)
{
    if (part == PART_COLOUR)
        return square(noise->colour_deviation) * noise_spectrum(noise->colour_grain, frequency);
    return square(noise->deviation) * noise_spectrum(noise->grain, frequency);
}

double noise_pixel_variance(const ths_image_noise *noise, enum part part)
{
    double sum = 0;
    for (int i = 0; i < SAMPLE_SIDE * SAMPLE_SIDE; i++)
        sum += noise_variance(noise, part, block_frequency(i % SAMPLE_SIDE, i / SAMPLE_SIDE, SAMPLE_SIDE));
    return sum / (SAMPLE_SIDE * SAMPLE_SIDE);
}

double noise_sample_variance(const ths_image_noise *noise, int channels)
{
    double of_brightness = noise_pixel_variance(noise, PART_BRIGHTNESS);
    return channels == 3 ? (of_brightness + 2 * noise_pixel_variance(noise, PART_COLOUR)) / 3 : of_brightness;
}
