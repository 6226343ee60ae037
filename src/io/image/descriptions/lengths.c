#include "io/image/descriptions/lengths.h"

#include "base/util.h"

#include <string.h>

#define INCH 0.0254

/* ImageJ escapes what is not ASCII, and its early releases wrote Latin-1. */
static const struct {
    const char *utf8, *escaped, *latin1;
} spellings[] = {{"µm", "\\u00B5m", "\xb5m"},
                 {"µm", "\\u03BCm", "μm"},
                 {"Å", "\\u00C5", "\xc5"},
                 {"Å", "\\u212B", "\u212b"}};

const char *unit_in_utf8(const char *unit)
{
    for (size_t i = 0; i < COUNT(spellings); i++)
        if (strcmp(unit, spellings[i].escaped) == 0 || strcmp(unit, spellings[i].latin1) == 0)
            return spellings[i].utf8;
    return unit;
}

const char *unit_for_imagej(const char *unit)
{
    for (size_t i = 0; i < COUNT(spellings); i++)
        if (strcmp(unit, spellings[i].utf8) == 0)
            return spellings[i].escaped;
    return unit;
}

double metres_in(const char *unit)
{
    static const struct {
        const char *name;
        double metres;
    } units[] = {{"Ym", 1e24},
                 {"Zm", 1e21},
                 {"Em", 1e18},
                 {"Pm", 1e15},
                 {"Tm", 1e12},
                 {"Gm", 1e9},
                 {"Mm", 1e6},
                 {"km", 1e3},
                 {"hm", 1e2},
                 {"dam", 10},
                 {"m", 1},
                 {"dm", 0.1},
                 {"cm", 1e-2},
                 {"mm", 1e-3},
                 {"µm", 1e-6},
                 {"nm", 1e-9},
                 {"pm", 1e-12},
                 {"fm", 1e-15},
                 {"am", 1e-18},
                 {"zm", 1e-21},
                 {"ym", 1e-24},
                 {"Å", 1e-10},
                 {"thou", INCH / 1000},
                 {"li", INCH / 12},
                 {"pt", INCH / 72},
                 {"in", INCH},
                 {"ft", 12 * INCH},
                 {"yd", 36 * INCH},
                 {"mi", 63360 * INCH},
                 {"ua", 149597870700},
                 {"ly", 9.4607304725808e15},
                 {"pc", 3.0856775814914e16},
                 {"um", 1e-6},
                 {"micron", 1e-6},
                 {"microns", 1e-6},
                 {"micrometer", 1e-6},
                 {"nanometer", 1e-9},
                 {"millimeter", 1e-3},
                 {"meter", 1},
                 {"A", 1e-10},
                 {"angstrom", 1e-10},
                 {"inch", INCH},
                 {"inches", INCH}};
    for (size_t i = 0; i < COUNT(units); i++)
        if (strcmp(unit_in_utf8(unit), units[i].name) == 0)
            return units[i].metres;
    return 0;
}
