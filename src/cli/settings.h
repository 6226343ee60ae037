/* What the command line asked for, in the parts that the commands take. Unless a field says otherwise, a
 * number that was not given is 0, and a text null. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"
#include "base/size_limit.h"
#include "base/warnings.h"

#include <math.h>

enum command { COMMAND_IMAGE, COMMAND_SIGNAL, COMMAND_RECOVER, COMMAND_SWEEP, COMMAND_COUNT };

/* --NAME or --no-NAME */
struct toggle {
    bool given, on;
};

/* One of an option's words, by its place among them. */
struct choice {
    bool given;
    int index;
};

/* A number for which 0 is a value like any other. */
struct amount {
    bool given;
    double value;
};

/* A number, or "auto". */
struct estimable {
    bool is_auto;
    double value;
};

struct interval {
    bool given;
    double low, high; /* both 0 for "auto" */
};

/* Red, green and blue, from 0 to 1. */
struct colour {
    bool given;
    double rgb[3];
};

struct shard {
    size_t index, count; /* from 1 */
};

struct common_settings {
    struct list operands; /* of const char * */
    bool help, version, quiet, verbose, force, allow_loss;
    size_t threads, max_memory; /* settings_parse fills in the machine's */
    const char *report;
};

/* For reading a picture. The limits start as their defaults. */
struct picture_settings {
    struct interval range;
    size_t max_pixels, max_metadata, max_scans;
};

/* What can be written about a picture, besides the picture. */
enum map_kind { MAP_EDGES, MAP_LABELS, MAP_CONTOURS, MAP_TABLE, MAP_PSF, MAP_KINDS };

/* The pictures that may be given besides the input. */
enum companion { COMPANION_GUIDE, COMPANION_MASK, COMPANION_ONLY, COMPANION_PSF, COMPANIONS };

/* Their settings in the library. */
extern const char *const companion_names[COMPANIONS];

/* The other files of a picture, and the form of its output. */
struct image_settings {
    const char *format;
    const char *companions[COMPANIONS];
    const char *maps[MAP_KINDS], *map_formats[MAP_KINDS];
    struct colour background; /* starts as white */
    struct choice depth;      /* a ths_type */
    size_t quality;
    struct size_limit resize;
    const char *spacing;
    bool srgb, strip, keep_dates, steady, volume;
};

struct batch_settings {
    const char *folder, *files_from;
    bool recursive;
    struct shard shard;
};

struct sweep_settings {
    double at_x, at_y; /* in percent; they start at 50 */
};

struct table_settings {
    struct choice separator, decimal;
};

struct signal_settings {
    ths_signal_options options; /* starts as the library's defaults */
    struct choice method, outliers, noise, trend;
    struct toggle equalise;
    bool joint;
    struct list columns, missing, periods; /* of const char * */
    const char *time, *by, *jumps, *kinks, *segments, *plot;
};

struct recover_settings {
    ths_recover_options options; /* starts as the library's defaults */
    struct estimable sigma;
    struct amount restarts, seed;
    const char *plot;
};

struct settings {
    enum command command;
    char recipe[1024]; /* the options that shape a picture, spelled alike however they were typed */
    struct common_settings common;
    struct picture_settings picture;
    ths_settings *look;       /* what the library's table declares, apart from the companions */
    struct warnings warnings; /* about the command line itself */
    struct image_settings image;
    struct batch_settings batch;
    struct sweep_settings sweep;
    struct table_settings table;
    struct signal_settings signal;
    struct recover_settings recover;
};

static inline bool toggle_or(struct toggle toggle, bool otherwise)
{
    return toggle.given ? toggle.on : otherwise;
}

static inline int choice_or(struct choice choice, int otherwise)
{
    return choice.given ? choice.index : otherwise;
}

static inline double amount_or(struct amount amount, double otherwise)
{
    return amount.given ? amount.value : otherwise;
}

static inline bool look_gives(const ths_settings *look, const char *name)
{
    return !isnan(ths_settings_get(look, name));
}

/* Call settings_free even after a failure. */
ths_status settings_init(struct settings *settings, ths_error *error);
void settings_free(struct settings *settings);

/* Null past the last. */
static inline const char *settings_operand(const struct common_settings *common, size_t index)
{
    return index < common->operands.count ? ((const char **)common->operands.items)[index] : NULL;
}

#define FAIL_USAGE(error, ...) FAIL(error, THS_ERROR_ARGUMENT, __VA_ARGS__)
