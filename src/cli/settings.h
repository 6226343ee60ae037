/* The command line's settings are grouped by the commands that take them. Unless a field says otherwise, a
 * number that was not given is 0, and a text null. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"
#include "base/size_limit.h"
#include "base/warnings.h"

#include <math.h>

enum command { COMMAND_IMAGE, COMMAND_SIGNAL, COMMAND_RECOVER, COMMAND_SWEEP, COMMAND_COUNT };

/* A toggle is --NAME or --no-NAME. */
struct toggle {
    bool given, on;
};

/* A choice is one of an option's words, by its index. */
struct choice {
    bool given;
    int index;
};

/* An amount is a number for which 0 is a value like any other. */
struct amount {
    bool given;
    double value;
};

/* An estimable is a number, or "auto". */
struct estimable {
    bool is_auto;
    double value;
};

struct interval {
    bool given;
    double low, high; /* Both are 0 for "auto". */
};

/* Red, green and blue run from 0 to 1. */
struct colour {
    bool given;
    double rgb[3];
};

struct shard {
    size_t index, count; /* Shards count from 1. */
};

struct common_settings {
    struct list operands; /* The items are const char *. */
    bool help, version, quiet, verbose, force, allow_loss;
    size_t threads, max_memory; /* settings_parse fills in the machine's if none are given. */
    const char *report;
};

/* These govern the reading of a picture. The limits start as their defaults. */
struct picture_settings {
    struct interval range;
    size_t max_pixels, max_metadata, max_scans;
};

/* A map is an output about a picture, besides the picture. */
enum map_kind { MAP_EDGES, MAP_LABELS, MAP_CONTOURS, MAP_TABLE, MAP_PSF, MAP_KINDS };

/* A companion is a picture that is given besides the input. */
enum companion { COMPANION_GUIDE, COMPANION_MASK, COMPANION_ONLY, COMPANION_PSF, COMPANIONS };

/* The library's settings for the companions have these names. */
extern const char *const companion_names[COMPANIONS];

/* These name a picture's other files, and the form of its output. */
struct image_settings {
    const char *format;
    const char *companions[COMPANIONS];
    const char *maps[MAP_KINDS], *map_formats[MAP_KINDS];
    struct colour background; /* The default is white. */
    struct choice depth;      /* The index is a ths_type. */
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
    double at_x, at_y; /* These are in percent, and default to 50. */
};

struct table_settings {
    struct choice separator, decimal;
};

struct signal_settings {
    ths_signal_options options; /* These start as the library's defaults. */
    struct choice method, outliers, noise, trend;
    struct toggle equalise;
    bool joint;
    struct list columns, missing, periods; /* The items are const char *. */
    const char *time, *by, *jumps, *kinks, *segments, *plot;
};

struct recover_settings {
    ths_recover_options options; /* These start as the library's defaults. */
    struct estimable sigma;
    struct amount restarts, seed;
    const char *plot;
};

struct settings {
    enum command command;
    /* The recipe is the options that shape a picture, spelled alike however they were typed. */
    char recipe[1024];
    struct common_settings common;
    struct picture_settings picture;
    ths_settings *look;       /* These are the library's settings, apart from the companions. */
    struct warnings warnings; /* These concern the command line itself. */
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

static inline bool asks_to_resize(const struct image_settings *image)
{
    return image->resize.width > 0 || image->resize.percent > 0;
}

static inline bool look_gives(const ths_settings *look, const char *name)
{
    return !isnan(ths_settings_get(look, name));
}

/* Call settings_free even after a failure. */
ths_status settings_init(struct settings *settings, ths_error *error);
void settings_free(struct settings *settings);

/* Returns null past the last operand. */
static inline const char *settings_operand(const struct common_settings *common, size_t index)
{
    return index < common->operands.count ? ((const char **)common->operands.items)[index] : NULL;
}

#define FAIL_USAGE(error, ...) FAIL(error, THS_ERROR_ARGUMENT, __VA_ARGS__)
