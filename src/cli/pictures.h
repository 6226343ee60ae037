/* These apply the settings to reading and smoothing one picture. */
#pragma once

#include "cli/settings.h"
#include "io/image/picture.h"

struct limits settings_limits(const struct settings *settings);

/* Sets the image's low and high from --range, if that is given. */
void settings_apply_range(struct interval range, struct picture *picture);

static inline ths_figures settings_figures(const ths_settings *look)
{
    double preset = ths_settings_get(look, "preset");
    if (look_gives(look, "figures"))
        return (ths_figures)ths_settings_get(look, "figures");
    return preset == THS_PRESET_CELLS ? THS_FIGURES_CELLS
           : preset == THS_PRESET_INK ? THS_FIGURES_INK
                                      : THS_FIGURES_NONE;
}

static inline bool settings_suit_any_range(const ths_settings *look)
{
    return settings_figures(look) || ths_settings_get(look, "exact") > 0 ||
           ths_settings_get(look, "preset") == THS_PRESET_EXACT;
}

static inline bool settings_ask_for_regions(const ths_settings *look)
{
    return look_gives(look, "regions") || look_gives(look, "min-area") || look_gives(look, "level") ||
           look_gives(look, "colours") || settings_figures(look) ||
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
