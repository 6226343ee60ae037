#include "settings/table.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

#define IN(field) offsetof(struct options, field), sizeof(__typeof__((struct options){0}.field))
#define FLAG .type = THS_SETTING_FLAG, .most = 1, .alone = 1
#define WHOLE(from, to) .type = THS_SETTING_WHOLE, .least = (from), .most = (to)
#define NUMBER(from, to) .type = THS_SETTING_NUMBER, .least = (from), .most = (to)
#define CHOICE(kind, last) .type = THS_SETTING_CHOICE, .choice = THS_CHOICE_##kind, .most = (last)
#define PICTURE .type = THS_SETTING_PICTURE, .most = 1
#define DATA .type = THS_SETTING_DATA, .most = 1
#define SLIDER(text, from, to) .label = (text), .slider_least = (from), .slider_most = (to)

/* A name in `refused_with` or `idle_with` is a setting, or a circumstance from rules.c. The program's journal
 * spells options in this order, so existing rows must keep their order. */
/* clang-format off */
static const struct row rows[] = {
    {{"preset", "settings for a job, which the others override", "main",
      CHOICE(PRESET, THS_PRESET_DEBLUR), .usual = NO_PRESET, .idle_with = "exact-instead", .label = "Preset"}, IN(preset)},
    {{"strength", "more or less of the preset", "main",
      NUMBER(0.01, 100), .usual = 1, .refused_with = "no-preset", SLIDER("Strength", 0.25, 4), .idle_with = "exact overridden"}, IN(strength)},
    {{"mu", "neighbours in the result that differ by more have an edge between them; black to white is 1, and less is flatter", "main",
      NUMBER(1e-15, 1e15), .usual = 0.03, SLIDER("Shading to keep (mu)", 0.001, 0.3), .idle_with = "painted"}, IN(mu)},
    {{"alpha", "the weight of the input: less is smoother, with fewer edges", "main",
      NUMBER(1e-15, 1e15), .usual = 200, SLIDER("Edges to keep (alpha)", 2, 2000), .idle_with = "no-model"}, IN(alpha)},
    {{"sigma", "the deviation of the noise to remove, where black to white is 1; by default it is measured", "main",
      NUMBER(1e-15, 1e6), .refused_with = "no-denoise", .idle_with = "tiny-blind", SLIDER("Noise (sigma)", 0, 0.2)}, IN(sigma)},
    {{"regions", "merge until so many connected regions are left, and smooth within them", "main",
      WHOLE(1, UINT32_MAX), .refused_with = "stops"}, IN(regions)},

    {{"lambda", "the smoothing radius squared, 2/(alpha mu^2); replaces mu, or alpha if mu is given", "look",
      NUMBER(1e-15, MAX_LAMBDA), .idle_with = "painted"}, IN(lambda)},
    {{"soft", "let each edge keep the width that it has in the input", "look",
      FLAG, .refused_with = "volume", .label = "Soft edges", .idle_with = "painted"}, IN(soft)},
    {{"adaptive", "judge contrast against brightness, so that dark parts are drawn too", "look",
      FLAG, .refused_with = "volume stops", .idle_with = "no-model"}, IN(adaptive)},
    {{"relative", "read mu and alpha as meant for one megapixel, so that all sizes look alike", "look",
      FLAG, .idle_with = "no-model"}, IN(relative)},
    {{"round", "let outlines follow curves, where strong settings would give boxes and stairs", "look",
      FLAG, .idle_with = "no-model volume always-round no-search", .label = "Round outlines"}, IN(round)},
    {{"antialias", "soften the stairs along edges, from 0 to 1", "look",
      NUMBER(0, 1), .alone = 1, .idle_with = "exact volume", SLIDER("Soften stairs", 0, 1)}, IN(antialias)},
    {{"chroma", "the weight of colour against brightness", "look",
      NUMBER(1e-3, 1e3), .usual = 1, .idle_with = "no-model no-colour channels-apart stops"}, IN(chroma)},
    {{"detail", "how much detail to put back: 0 none, 1 all, more to boost it", "look",
      NUMBER(-1e3, 1e3), SLIDER("Detail", 0, 4), .idle_with = "painted"}, IN(detail)},
    {{"descreen", "first blur by so many pixels, against the dots of a print", "look",
      NUMBER(0, 100), .refused_with = "volume", .idle_with = "exact"}, IN(descreen)},
    {{"stops", "map linear light to sRGB, and cut its broad contrast to so many stops", "look",
      NUMBER(1e-15, 1000), .refused_with = "volume not-a-photo"}, IN(stops)},
    {{"outliers", "hot pixels: auto drops them when noise is removed, and keep spares stars", "look",
      CHOICE(OUTLIERS, THS_OUTLIERS_KEEP), .refused_with = "deep-volume", .idle_with = "painted nothing-to-keep"}, IN(outliers)},
    {{"dejpeg", "keep the result true to what a JPEG input stored", "look",
      FLAG, .refused_with = "volume stops mask", .idle_with = "painted no-jpeg"}, IN(dejpeg)},
    {{"per-channel", "give each channel its own edges", "look",
      FLAG, .refused_with = "volume stops", .idle_with = "figures no-model one-channel guided"}, IN(per_channel)},
    {{"wrap", "join opposite sides, for a tiling texture or a panorama", "look",
      CHOICE(WRAP, THS_WRAP_XY), .alone = THS_WRAP_XY, .refused_with = "volume", .idle_with = "copied"}, IN(wrap)},
    {{"guide", "take the edges from smoothing this picture of the same size", "look",
      PICTURE, .refused_with = "volume", .idle_with = "exact"}, IN(guide)},
    {{"mask", "each pixel's weight; black pixels are unknown and get filled", "look",
      PICTURE, .idle_with = "copied"}, IN(mask)},
    {{"only", "change the picture only where this one is light", "look",
      PICTURE, .refused_with = "stops"}, IN(only)},

    {{"psf", "the blur to undo: a picture of it, gauss:SIGMA or disc:RADIUS; for a volume a stack, or gauss:Z,Y,X", "look",
      PICTURE, .refused_with = "many-channels stops wrap dejpeg noise exact"}, IN(psf)},
    {{"deblur", "first undo a photo's blur, which is found unless psf gives it; more is sharper and noisier", "look",
      NUMBER(0, 100), .alone = 1, .refused_with = "blind-volume many-channels stops wrap dejpeg noise"}, IN(deblur)},
    {{"min-area", "merge away the regions of fewer pixels, and smooth within the rest", "regions",
      WHOLE(1, UINT32_MAX), .refused_with = "stops"}, IN(min_area)},
    {{"level", "merge away the borders up to this strength, which is over 0 and at most 1", "regions",
      NUMBER(1e-15, 1), .refused_with = "stops", .idle_with = "regions"}, IN(level)},
    {{"objects", "merge by what tells objects apart, and not by mean colour", "regions",
      FLAG, .refused_with = "volume", .idle_with = "no-regions"}, IN(objects)},

    {{"colours", "give the regions at most so many flat colours, and join neighbours of one colour", "regions",
      WHOLE(1, 256), .refused_with = "stops figures only"}, IN(colours)},
    {{"figures", "find bright cells on a dark ground, or ink on paper; the ground gets the label 0", "regions",
      CHOICE(FIGURES, THS_FIGURES_INK), .refused_with = "stops regions objects wrap exact ink-volume ink-only"}, IN(figures)},
    {{"exact", "smooth nothing; regions are the parts of one colour", "regions",
      FLAG, .refused_with = "stops regions level objects only"}, IN(exact)},

    {{"effort", "normal goes on until neither the picture nor its edges change; fast may stop before that; best searches longer, and reports how good the result is", "method",
      CHOICE(EFFORT, THS_EFFORT_BEST), .usual = THS_EFFORT_NORMAL, .idle_with = "no-model best-volume"}, IN(effort)},
    {{"start", "the first edges: searched for, the input's own, or none", "method",
      CHOICE(START, THS_START_ZERO), .refused_with = "zero-volume", .idle_with = "painted best-picture regions min-area level"}, IN(start)},

    {{"solver", "the linear solver", "solver",
      CHOICE(SOLVER, THS_SOLVER_CHOLMOD), .refused_with = "exact-volume", .idle_with = "painted"}, IN(solver)},
    {{"tol", "the largest error allowed; by default 5e-4 for 8-bit output, and else 2e-5", "solver",
      NUMBER(1e-300, 1), .idle_with = "painted"}, IN(tol)},
    {{"max-steps", "stop after so many steps of descent", "solver",
      WHOLE(1, INFINITY), .usual = 100000, .idle_with = "painted"}, IN(max_steps)},

    {{"noise", "the ths_image_noise to remove", "data",
      DATA, .refused_with = "stops deep-volume", .idle_with = "painted"}, IN(noise)},
    {{"quantisation", "the ths_quantisation with which the input was stored", "data",
      DATA}, IN(quantisation)},
    {{"steady", "a pointer to a ths_video, as for ths_smooth_frame", "data",
      DATA, .refused_with = "volume many-channels"}, IN(steady)},
    {{"energies", "fill the result's energy and energy_by_step", "data",
      FLAG}, IN(energies)},
    {{"bands", "smooth in overlapping bands if the memory limit needs that; ths_smooth_memory then tells of the least band", "data",
      FLAG}, IN(bands)},
    {{"edges", "room for the edges, as in ths_image_options", "data",
      DATA}, IN(edges)},
    {{"labels", "room for the labels, as in ths_image_options", "data",
      DATA}, IN(labels)},
    {{"contours", "room for the contours, as in ths_image_options", "data",
      DATA, .refused_with = "stops"}, IN(contours)},
    {{"drawing", "a place for the text of an SVG file of the regions, which is for ths_free", "data",
      DATA, .refused_with = "stops volume only"}, IN(drawing)},
};
/* clang-format on */

_Static_assert(COUNT(rows) <= MOST_ROWS, "the object has a flag for each row");

const struct row *row_at(size_t index)
{
    return index < COUNT(rows) ? &rows[index] : NULL;
}

const ths_setting *ths_setting_at(size_t index)
{
    return index < COUNT(rows) ? &rows[index].about : NULL;
}

const struct row *row_named(const char *name, size_t length)
{
    for (const struct row *row = rows; row < rows + COUNT(rows); row++)
        if (strlen(row->about.name) == length && strncmp(row->about.name, name, length) == 0)
            return row;
    return NULL;
}

double row_get(const struct row *row, const struct options *options)
{
    const void *field = (const char *)options + row->offset;
    switch (row->about.type) {
    case THS_SETTING_FLAG:
        return *(const bool *)field;
    case THS_SETTING_WHOLE:
        return (double)*(const size_t *)field;
    case THS_SETTING_NUMBER:
        return *(const double *)field;
    case THS_SETTING_CHOICE:
        return *(const int *)field;
    default:
        return field == &options->noise ? noise_exists(&options->noise) : *(void *const *)field != NULL;
    }
}

/* A setting that holds an address is cleared, whatever the value. */
void row_put(const struct row *row, struct options *options, double value)
{
    void *field = memset((char *)options + row->offset, 0, row->size);
    if (row->about.type == THS_SETTING_FLAG)
        *(bool *)field = value != 0;
    else if (row->about.type == THS_SETTING_WHOLE)
        *(size_t *)field = size_from(value);
    else if (row->about.type == THS_SETTING_NUMBER)
        *(double *)field = value;
    else if (row->about.type == THS_SETTING_CHOICE)
        *(int *)field = (int)value;
}

void row_copy(const struct row *row, struct options *to, const struct options *from)
{
    memcpy((char *)to + row->offset, (const char *)from + row->offset, row->size);
}

struct options options_default(void)
{
    struct options options = {0};
    for (const struct row *row = rows; row < rows + COUNT(rows); row++)
        row_put(row, &options, row->about.usual);
    return options;
}

ths_status row_check(const struct row *row, double value, ths_error *error)
{
    const ths_setting *about = &row->about;
    bool is_whole = about->type != THS_SETTING_NUMBER;
    if (value == about->usual ||
        (value >= about->least && value <= about->most && (!is_whole || value == floor(value))))
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT, "`%s` is %g, and must be %sfrom %g to %g", about->name, value,
                is_whole ? "a whole number " : "", about->least, about->most);
}
