/* What the settings mean for reading and smoothing one picture. */
#pragma once

#include "cli/settings.h"
#include "io/image/picture.h"

struct limits settings_limits(const struct settings *settings);

/* Sets the image's low and high from --range, if that is given. */
void settings_apply_range(struct interval range, struct picture *picture);

static inline bool settings_ask_for_regions(const ths_settings *look)
{
    return look_gives(look, "regions") || look_gives(look, "min-area") || look_gives(look, "level") ||
           ths_settings_get(look, "preset") == THS_PRESET_SEGMENT;
}

static inline bool settings_map_tones(const ths_settings *look)
{
    return look_gives(look, "stops") || ths_settings_get(look, "preset") == THS_PRESET_HDR;
}

/* Reads the first picture of a file, or with --volume all its planes, and prints its warnings. Call
 * picture_free even after a failure. */
ths_status settings_load_picture(const struct settings *settings, const char *path, struct picture *picture,
                                 ths_error *error);

/* Warns once if the samples plainly do not suit their type. `weights` may be null. */
void settings_warn_of_range(const ths_image *image, const ths_image *weights, struct warnings *warnings);
