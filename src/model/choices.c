/* Every front end gives the library's enums these names. */
#include "base/error.h"
#include "base/util.h"

#include <stdio.h>
#include <string.h>

enum { MOST_NAMES = 12 };

/* Names are in the order of their enum. */
static const struct {
    const char *what;
    const char *names[MOST_NAMES];
} choices[] = {
    [THS_CHOICE_PRESET] = {"preset",
                           {"denoise", "clipart", "texture", "cartoon", "enhance", "photo", "hdr", "segment",
                            "cells", "ink", "exact", "deblur"}},
    [THS_CHOICE_SOLVER] = {"solver", {"auto", "iterative", "fft", "cholmod"}},
    [THS_CHOICE_START] = {"start", {"search", "input", "zero"}},
    [THS_CHOICE_EFFORT] = {"effort", {"fast", "normal", "best"}},
    [THS_CHOICE_METHOD] = {"method", {"exact", "bcd"}},
    [THS_CHOICE_OUTLIERS] = {"outliers", {"auto", "drop", "keep"}},
    [THS_CHOICE_NOISE] = {"noise", {"auto", "measured", "white"}},
    [THS_CHOICE_TREND] = {"trend", {"default", "auto", "flat", "broken", "steps"}},
    [THS_CHOICE_FIGURES] = {"figures", {"none", "cells", "ink"}},
    [THS_CHOICE_WRAP] = {"wrap", {"none", "x", "y", "xy"}},
};

const char *ths_choice_name(ths_choice choice, int value)
{
    return (size_t)choice < COUNT(choices) && value >= 0 && value < MOST_NAMES ? choices[choice].names[value]
                                                                               : NULL;
}

const char *ths_choice_help(ths_choice choice, int value)
{
    static const char *const presets[MOST_NAMES] = {
        [THS_PRESET_DENOISE] = "Remove noise",       [THS_PRESET_CLIPART] = "Clean a drawing",
        [THS_PRESET_TEXTURE] = "Remove texture",     [THS_PRESET_CARTOON] = "Make a cartoon",
        [THS_PRESET_ENHANCE] = "Enhance detail",     [THS_PRESET_PHOTO] = "Flatter a photo",
        [THS_PRESET_HDR] = "Map high dynamic range", [THS_PRESET_SEGMENT] = "Find objects",
        [THS_PRESET_CELLS] = "Count cells",          [THS_PRESET_INK] = "Ink on paper",
        [THS_PRESET_EXACT] = "Smooth nothing",       [THS_PRESET_DEBLUR] = "Undo a blur"};
    return choice == THS_CHOICE_PRESET && ths_choice_name(choice, value) ? presets[value] : NULL;
}

ths_status ths_choice_value(ths_choice choice, const char *name, int *value, ths_error *error)
{
    if ((size_t)choice >= COUNT(choices) || !name)
        return FAIL(error, THS_ERROR_ARGUMENT, "the choice is unknown, or its name is null");
    char known[128] = "";
    for (int i = 0; ths_choice_name(choice, i); i++) {
        if (strcmp(name, ths_choice_name(choice, i)) == 0) {
            *value = i;
            return THS_OK;
        }
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? "|" : "",
                 ths_choice_name(choice, i));
    }
    return FAIL(error, THS_ERROR_ARGUMENT, "%s needs one of %s, not '%s'", choices[choice].what, known, name);
}
