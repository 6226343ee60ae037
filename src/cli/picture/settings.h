/* What the settings mean for reading and smoothing one picture. */
#pragma once

#include "cli/settings.h"
#include "io/image/picture.h"

struct limits settings_limits(const struct settings *settings);

/* Sets the image's low and high from --range, if that is given. */
void settings_apply_range(struct interval range, struct picture *picture);

static inline bool settings_ask_for_regions(const struct look_settings *look)
{
    return look->regions || look->min_area || look->level > 0 ||
           (look->preset.given && look->preset.index == THS_PRESET_SEGMENT);
}

static inline bool settings_map_tones(const struct look_settings *look)
{
    return look->preset.given && look->preset.index == THS_PRESET_HDR;
}

/* The preset and the options over it, without the guide, the edges and the control. A picture
 * without data stands for any of its shape. */
ths_status settings_image_options(const struct look_settings *look, const struct picture *picture,
                                  const ths_image *mask, ths_image_options *options, ths_error *error);

/* Reads the first picture of a file, and prints its warnings. Call picture_free even after a failure. */
ths_status settings_load_picture(const struct settings *settings, const char *path, struct picture *picture,
                                 ths_error *error);

/* Warns once if the samples plainly do not suit their type. `weights` may be null. */
void settings_warn_of_range(const ths_image *image, const ths_image *weights, struct warnings *warnings);
