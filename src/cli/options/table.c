#include "cli/options/table.h"

#include "base/util.h"
#include "io/image/codec.h"

#include <stdio.h>
#include <string.h>

enum {
    IMAGE = 1 << COMMAND_IMAGE,
    SIGNAL = 1 << COMMAND_SIGNAL,
    RECOVER = 1 << COMMAND_RECOVER,
    SWEEP = 1 << COMMAND_SWEEP,
    ALL = IMAGE | SIGNAL | RECOVER | SWEEP,
    LOOK = IMAGE | IN_RECIPE
};

#define HEADING(for_commands, text)                \
    {                                              \
        .commands = (for_commands), .help = (text) \
    }

/* This compiles only if the field has the type that its kind of value needs. */
#define INTO(kind, field)                                                                \
    .value = VALUE_##kind, .offset = _Generic(((struct settings *)0)->field, TYPE_##kind \
                                              : offsetof(struct settings, field))
#define WORDS(...) .words = ((const char *const[]){__VA_ARGS__, NULL})
#define RANGED(kind, field, least, most) INTO(kind, field), .low = (least), .high = (most)

#define LIBRARY_WORDS(function, choice)        \
    static const char *function(int index)     \
    {                                          \
        return ths_choice_name(choice, index); \
    }

/* clang-format off */
LIBRARY_WORDS(outliers_word, THS_CHOICE_OUTLIERS)
LIBRARY_WORDS(trend_word, THS_CHOICE_TREND)
LIBRARY_WORDS(noise_word, THS_CHOICE_NOISE)
LIBRARY_WORDS(method_word, THS_CHOICE_METHOD)

static const struct option rows[] = {
    HEADING(IMAGE, "What most jobs need"),
    {LOOK, .group = "main"},
    {IMAGE, "edges", "FILE", "also write the edge map, as a picture, .svg or .npy; in a batch, a folder", INTO(PATH, image.maps[MAP_EDGES])},
    {LOOK, "resize", "N|WxH|P%", "first shrink the longer side to N pixels, or the picture to fit in W by H, or to P percent; it never enlarges", INTO(SIZE_LIMIT, image.resize)},
    {LOOK, "quality", "N", "from 1 to 100 (default: JPEG 95, HEIC and AVIF 90, WebP and JPEG XL lossless)", RANGED(WHOLE, image.quality, 1, 100)},
    {IMAGE, "output", "DIR", "smooth all the files and folders given into DIR", INTO(PATH, batch.folder), .letter = 'o'},
    {IMAGE, "recursive", NULL, "enter subfolders", INTO(NONE, batch.recursive), .letter = 'r'},

    HEADING(IMAGE, "The look"),
    {LOOK, .group = "look"},
    {IMAGE, "save-psf", "FILE", "also write the blur that was undone, as a picture or .npy; in a batch, a folder", INTO(PATH, image.maps[MAP_PSF])},

    HEADING(IMAGE, "Regions"),
    {LOOK, .group = "regions"},
    {IMAGE, "labels", "FILE", "also write a number for each region, as .npy, .tif, .png or .geojson; in a batch, a folder", INTO(PATH, image.maps[MAP_LABELS])},
    {IMAGE, "contours", "FILE", "also write each border's strength, as a picture, .svg or .npy; in a batch, a folder", INTO(PATH, image.maps[MAP_CONTOURS])},
    {IMAGE, "table", "FILE", "also write a CSV with each region's size, place and means; in a batch, one for all files, or a folder", INTO(PATH, image.maps[MAP_TABLE])},
    {IMAGE, "labels-format", NULL, "the labels' format (default: by their name, or npy)", INTO(TEXT, image.map_formats[MAP_LABELS]), WORDS("npy", "tif", "png", "geojson")},
    {IMAGE, "contours-format", NULL, "the contours' format (default: by their name, or png)", INTO(TEXT, image.map_formats[MAP_CONTOURS]), WORDS("png", "svg", "npy", "tif")},

    HEADING(IMAGE, "Video and volumes"),
    {LOOK, "steady", NULL, "link each frame to the last, so that nothing flickers", INTO(NONE, image.steady)},
    {LOOK, "volume", NULL, "take a stack's planes as one volume", INTO(NONE, image.volume)},
    {LOOK, "spacing", "Z,Y,X", "the size of a volume's voxels (default: from ImageJ's or OME's description)", INTO(TEXT, image.spacing)},

    HEADING(IMAGE | SWEEP, "Files"),
    {LOOK, "format", NULL, "the output's format (default: by its name)", INTO(TEXT, image.format), .word = codec_output_extension},
    {LOOK, "depth", NULL, "the output's samples (default: the input's)", INTO(CHOICE, image.depth), WORDS("8", "16", "float", "double")},
    {LOOK, "background", "COLOUR", "lay a transparent picture over this (default: white, if the format has no alpha)", INTO(COLOUR, image.background)},
    {LOOK, "srgb", NULL, "convert the colours to sRGB, through the profile", INTO(NONE, image.srgb)},
    {LOOK, "strip", NULL, "leave out the colour profile and all other metadata", INTO(NONE, image.strip)},
    {LOOK | SWEEP, "range", "LO:HI|auto", "the sample values that count as black and white, for 12-bit or float data", INTO(INTERVAL, picture.range)},
    {SWEEP, "at-x", "PERCENT", "the middle of the part shown at full size, from the left (default 50)", RANGED(NUMBER, sweep.at_x, 0, 100)},
    {SWEEP, "at-y", "PERCENT", "the same, from the top (default 50)", RANGED(NUMBER, sweep.at_y, 0, 100)},

    HEADING(IMAGE, "Batches"),
    {IMAGE, "files-from", "FILE", "read more inputs from FILE, one a line or separated by NUL", INTO(PATH, batch.files_from)},
    {IMAGE, "shard", "K/N", "do only the K-th of N shares, which are the same on every machine", INTO(SHARD, batch.shard)},
    {IMAGE, "keep-dates", NULL, "give each output its input's modification time", INTO(NONE, image.keep_dates)},

    HEADING(IMAGE, "The method"),
    {LOOK, .group = "method"},
    {IMAGE, .group = "solver"},

    HEADING(SIGNAL, "Signals"),
    {SIGNAL, "column", "NAME|N", "a column to smooth; repeatable (default: all numeric ones but times and counters)", INTO(TEXTS, signal.columns)},
    {SIGNAL, "time", "NAME|N|none", "the column of times (default: found, and used unless --mu, --alpha or --lambda is given)", INTO(TEXT, signal.time)},
    {SIGNAL, "by", "NAME|N", "fit each group of rows by itself, such as each host in a long table", INTO(TEXT, signal.by)},
    {SIGNAL, "missing", "X", "a number that stands for a missing value, such as --missing=-99.99; repeatable", INTO(TEXTS, signal.missing)},
    {SIGNAL, "outliers", NULL, "whether spikes are left out of the fit (auto: unless --mu, --alpha or --lambda is given)", INTO(CHOICE, signal.outliers), .word = outliers_word},
    {SIGNAL, "noise", NULL, "whether the noise may change and be correlated (auto: unless --mu, --alpha, --lambda or --sigma is given)", INTO(CHOICE, signal.noise), .word = noise_word},
    {SIGNAL, "trend", NULL, "auto: whatever fits; flat: no slope; broken: straight lines; steps: level steps only; default: as auto, but no trend is sought if --mu, --alpha or --lambda is given", INTO(CHOICE, signal.trend), .word = trend_word},
    {SIGNAL, "period", "auto|none|N", "the season's length, in rows or as a time such as 1d; repeatable (default: auto, but none if --mu, --alpha or --lambda is given)", INTO(TEXTS, signal.periods)},
    {SIGNAL, "modulo", "X", "values that differ by X are the same, such as 360 for headings", RANGED(NUMBER, signal.options.modulo, 1e-140, 1e140)},
    {SIGNAL, "joint", NULL, "the columns share their jumps", INTO(NONE, signal.joint)},
    {SIGNAL, "equalise", NULL, "give joint columns the first one's noise level (default unless --mu, --alpha or --sigma is given)", INTO(TOGGLE, signal.equalise)},
    {SIGNAL, "jumps", "FILE", "also write a table of the jumps", INTO(PATH, signal.jumps)},
    {SIGNAL, "kinks", "FILE", "also write a table of the kinks, where the slope changes; with dates, a slope is per second", INTO(PATH, signal.kinks)},
    {SIGNAL, "segments", "FILE", "also write a table of the segments between the jumps", INTO(PATH, signal.segments)},
    {SIGNAL, "plot", "FILE", "also write an SVG of the data, the fit, its changes and the outliers", INTO(PATH, signal.plot)},
    {SIGNAL, "output", "DIR", "fit all the files and folders given into DIR; the four above then name folders", INTO(PATH, batch.folder), .letter = 'o'},
    {SIGNAL, "recursive", NULL, "enter subfolders", INTO(NONE, batch.recursive), .letter = 'r'},
    {SIGNAL, "min-length", "N", "the fewest samples between two jumps", RANGED(WHOLE, signal.options.min_length, 1, 1e15)},
    {SIGNAL, "max-jumps", "N", "raise the price of a jump until at most N remain", RANGED(WHOLE, signal.options.max_jumps, 0, 1e15)},
    {SIGNAL, "sigma", "X", "the noise's deviation (default: estimated)", RANGED(NUMBER, signal.options.sigma, 1e-150, 1e150)},
    {SIGNAL, "mu", "X", "a step of the fit above X, in the data's units, is a jump (default: from the data)", RANGED(NUMBER, signal.options.mu, 1e-150, 1e150)},
    {SIGNAL, "alpha", "X", "the weight of the data; a jump costs 2/alpha (default: from the data)", RANGED(NUMBER, signal.options.alpha, 1e-300, 1e300)},
    {SIGNAL, "lambda", "X", "the smoothing radius squared, in place of mu or alpha (default: from the data)", RANGED(NUMBER, signal.options.lambda, 1e-15, 1e12)},
    {SIGNAL, "method", NULL, "the best jumps for their price (default), or descent with a falling threshold", INTO(CHOICE, signal.method), .word = method_word},

    HEADING(RECOVER, "Recovery"),
    {RECOVER, "sigma", "X|auto", "the deviation of the noise in b, or auto to estimate it (default: no noise)", RANGED(ESTIMABLE, recover.sigma, 1e-150, 1e150)},
    {RECOVER, "nonnegative", NULL, "no entry of x is negative, as in a spectrum", INTO(NONE, recover.options.nonnegative)},
    {RECOVER, "intercept", NULL, "also fit a constant that is added to b, without a penalty", INTO(NONE, recover.options.intercept)},
    {RECOVER, "alpha", "X", "the weight of the data, 2/sigma^2, in place of --sigma", RANGED(NUMBER, recover.options.alpha, 1e-300, 1e300)},
    {RECOVER, "mu", "X", "the last mu of the continuation (default: as low as it goes)", RANGED(NUMBER, recover.options.mu, 1e-150, 1e150)},
    {RECOVER, "rho", "X", "the factor by which mu falls, above 1 (default: chosen)", RANGED(NUMBER, recover.options.rho, 1.001, 1e3)},
    {RECOVER, "weighted", NULL, "use the weighted model", INTO(NONE, recover.options.weighted)},
    {RECOVER, "restarts", "N", "the most further attempts; 0 is the plain algorithm (default: by size)", RANGED(WHOLE_AMOUNT, recover.restarts, 0, 1e9)},
    {RECOVER, "seed", "N", "of the restarts (default 1)", RANGED(WHOLE_AMOUNT, recover.seed, 0, 9e15)},
    {RECOVER, "plot", "FILE", "also write an SVG of b and its fit, of x, and of mu and the energy by step", INTO(PATH, recover.plot)},

    HEADING(SIGNAL | RECOVER, "Tables"),
    {SIGNAL | RECOVER, "separator", NULL, "what separates the cells (default: detected)", INTO(CHOICE, table.separator), WORDS("comma", "semicolon", "tab", "bar", "space")},
    {SIGNAL | RECOVER, "decimal", NULL, "the decimal mark (default: detected)", INTO(CHOICE, table.decimal), WORDS("point", "comma")},

    HEADING(ALL, "Limits"),
    {ALL, "threads", "N", "the threads to use (default: one a core); the result is the same for any", RANGED(WHOLE, common.threads, 1, 1024)},
    {ALL, "max-memory", "SIZE", "such as 500M or 4G (default: 3/4 of the machine's or the container's)", RANGED(BYTES, common.max_memory, 1, 1e18)},
    {IMAGE | SWEEP, "max-pixels", "N", "refuse larger pictures (default 1e9)", RANGED(WHOLE, picture.max_pixels, 1, 1e15)},
    {IMAGE | SWEEP, "max-metadata", "SIZE", "refuse a larger colour profile, EXIF or XMP (default 64M)", RANGED(BYTES, picture.max_metadata, 1, 2e9)},
    {IMAGE | SWEEP, "max-scans", "N", "refuse a progressive JPEG with more scans (default 500)", RANGED(WHOLE, picture.max_scans, 1, 1e9)},

    HEADING(ALL, "General"),
    {ALL, "force", NULL, "let the output replace the input, and a batch of pictures replace old outputs", INTO(NONE, common.force)},
    {ALL, "allow-loss", NULL, "replace an input even if the output cannot keep all that it holds", INTO(NONE, common.allow_loss)},
    {ALL, "report", "FILE", "write what was done as JSON", INTO(PATH, common.report)},
    {ALL, "quiet", NULL, "print only errors", INTO(NONE, common.quiet), .letter = 'q'},
    {ALL, "verbose", NULL, "print more", INTO(NONE, common.verbose), .letter = 'v'},
    {ALL, "help", NULL, "print this help", INTO(NONE, common.help), .letter = 'h'},
    {ALL, "version", NULL, "print the version", INTO(NONE, common.version)},
    {0}
};

const struct command_help command_table[COMMAND_COUNT] = {
    {"", {"IN OUT", "IN... -o DIR"},
     "Smooths pictures and keeps their edges. IN and OUT are files or folders; - is a pipe.",
     {"noisy.jpg clean.png --preset denoise", "in.png out.png --mu 0.05 --alpha 20 --edges edges.png",
      "photos/ smooth/ --recursive --preset cartoon"}},
    {"signal", {"IN [OUT]", "IN... -o DIR"},
     "Denoises the columns of a table (CSV, NPY or WAV) and finds their jumps, kinks and season.",
     {"log.csv clean.csv --jumps jumps.csv --plot fit.svg", "log.csv --column Temp --max-jumps 3"}},
    {"recover", {"A B [OUT]"},
     "Finds a sparse x with A x = b. A and B are NPY, CSV or Matrix Market files.",
     {"A.npy b.npy x.npy", "A.mtx b.csv x.csv --sigma auto --nonnegative --plot x.svg"}},
    {"sweep", {"IN PAGE"},
     "Writes an HTML page that compares settings and presets on one picture.",
     {"in.jpg page.html"}},
};
/* clang-format on */

static struct option option_for(const ths_setting *setting, unsigned commands)
{
    struct option option = {
        commands,          setting->name, .help = setting->help, .low = setting->least, .high = setting->most,
        .setting = setting};
    switch (setting->type) {
    case THS_SETTING_FLAG:
        option.value = VALUE_TOGGLE;
        break;
    case THS_SETTING_WHOLE:
        option.value = VALUE_WHOLE_AMOUNT;
        option.argument = "N";
        break;
    case THS_SETTING_NUMBER:
        option.value = setting->alone != 0 ? VALUE_STRENGTH : VALUE_AMOUNT;
        option.argument = "X";
        break;
    case THS_SETTING_CHOICE:
        option.value = setting->alone != 0 ? VALUE_EXTENT : VALUE_CHOICE;
        break;
    default:
        option.value = VALUE_PATH;
        option.argument = "FILE";
        for (size_t kind = 0; kind < COMPANIONS; kind++)
            if (strcmp(setting->name, companion_names[kind]) == 0)
                option.offset = offsetof(struct settings, image.companions) + kind * sizeof(const char *);
    }
    return option;
}

/* The command line is read before any thread starts, so the first call needs no lock. */
const struct option *option_table(void)
{
    enum { MOST_SETTINGS = 64 };
    static struct option all[COUNT(rows) + MOST_SETTINGS];
    if (all->commands)
        return all;
    struct option *next = all;
    for (const struct option *row = rows; row->commands; row++) {
        const ths_setting *setting;
        for (size_t i = 0; row->group && (setting = ths_setting_at(i)); i++)
            if (strcmp(setting->group, row->group) == 0)
                *next++ = option_for(setting, row->commands);
        if (!row->group)
            *next++ = *row;
    }
    return all;
}

void option_help(const struct option *option, char help[HELP_SIZE])
{
    const ths_setting *setting = option->setting;
    const char *word = setting && setting->type == THS_SETTING_CHOICE
                           ? option_word(option, (int)(setting->alone + setting->usual))
                           : NULL;
    if (word)
        snprintf(help, HELP_SIZE, setting->alone != 0 ? "%s (%s if left out)" : "%s (default %s)",
                 option->help, word);
    else if (setting && option->value == VALUE_STRENGTH)
        snprintf(help, HELP_SIZE, "%s (%g if left out)", option->help, setting->alone);
    else if (setting && setting->usual > 0)
        snprintf(help, HELP_SIZE, "%s (default %g)", option->help, setting->usual);
    else
        snprintf(help, HELP_SIZE, "%s", option->help);
}

const char *option_word_help(const struct option *option, int index)
{
    return option->setting && option->setting->type == THS_SETTING_CHOICE
               ? ths_choice_help(option->setting->choice, index)
               : NULL;
}

const char *option_word(const struct option *option, int index)
{
    if (option->setting)
        return option->setting->type == THS_SETTING_CHOICE ? ths_choice_name(option->setting->choice, index)
                                                           : NULL;
    if (option->word)
        return option->word(index);
    return option->words ? option->words[index] : NULL;
}

static void append(char text[SYNOPSIS_SIZE], const char *more)
{
    size_t length = strlen(text);
    snprintf(text + length, SYNOPSIS_SIZE - length, "%s", more);
}

void option_argument(const struct option *option, char argument[SYNOPSIS_SIZE])
{
    snprintf(argument, SYNOPSIS_SIZE, "%s", option->argument ? option->argument : "");
    for (int i = 0; !option->argument && option_word(option, i); i++) {
        append(argument, i ? "|" : "");
        append(argument, option_word(option, i));
    }
}

void option_synopsis(const struct option *option, char synopsis[SYNOPSIS_SIZE])
{
    char argument[SYNOPSIS_SIZE];
    option_argument(option, argument);
    *synopsis = '\0';
    if (option->letter)
        snprintf(synopsis, SYNOPSIS_SIZE, "-%c, ", option->letter);
    append(synopsis, option_is_negatable(option) ? "--[no-]" : "--");
    append(synopsis, option->name);
    if (!*argument)
        return;
    append(synopsis, option_needs_value(option) ? " " : "[=");
    append(synopsis, argument);
    append(synopsis, option_needs_value(option) ? "" : "]");
}
