/* The one table of a picture's settings, and the object that holds their values. */
#pragma once

#include "settings/options.h"

struct row {
    ths_setting about;
    size_t offset, size; /* in struct options */
};

/* Null past the last. */
const struct row *row_at(size_t index);

/* Null if there is none. The name need not end in a zero. */
const struct row *row_named(const char *name, size_t length);

/* For an address, the value is whether there is one. */
double row_get(const struct row *row, const struct options *options);
void row_put(const struct row *row, struct options *options, double value);
void row_copy(const struct row *row, struct options *to, const struct options *from);

static inline bool row_is_on(const struct row *row, const struct options *options)
{
    return row_get(row, options) != row->about.usual;
}

/* Refuses a value that is not in the setting's range. */
ths_status row_check(const struct row *row, double value, ths_error *error);

enum { MOST_ROWS = 64 };

struct ths_settings {
    struct options values;    /* the defaults where nothing is set */
    bool is_given[MOST_ROWS]; /* by row */
    bool is_whole;            /* from the released struct, whose every value is meant */
};

bool settings_give(const ths_settings *settings, const char *name);
