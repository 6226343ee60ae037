/* Calls that must succeed. */
#pragma once

#include "support/pictures.h"

#include <criterion/criterion.h>

static inline ths_image smoothed(const ths_image *in, const ths_image_options *options)
{
    ths_image out = blank_like(in);
    ths_error error = {0};
    cr_assert_eq(ths_smooth_image(in, &out, options, NULL, &error), THS_OK, "%s", error.message);
    return out;
}

static inline ths_image_options preset_for(const ths_image *in, ths_preset preset, float strength)
{
    ths_image_options options;
    ths_image_options_init(&options);
    options.strength = strength;
    cr_assert_eq(ths_image_preset(&options, preset, in, NULL), THS_OK);
    return options;
}

static inline ths_image with_preset(const ths_image *in, ths_preset preset)
{
    ths_image_options options = preset_for(in, preset, 1);
    return smoothed(in, &options);
}
