/* One table describes a picture's settings, and struct ths_settings holds their values. */
#pragma once

#include "settings/options.h"

struct row {
    ths_setting about;
    size_t offset, size; /* The value has this place and size in struct options. */
};

/* The result is null past the last row. */
const struct row *row_at(size_t index);

/* The result is null for an unknown name. The name need not end in a zero. */
const struct row *row_named(const char *name, size_t length);

/* A setting that holds an address reads as 1, or as 0 if the address is null. */
double row_get(const struct row *row, const struct options *options);
void row_put(const struct row *row, struct options *options, double value);
void row_copy(const struct row *row, struct options *to, const struct options *from);

static inline bool row_is_on(const struct row *row, const struct options *options)
{
    return row_get(row, options) != row->about.usual;
}

/* A value outside the setting's range is refused. */
ths_status row_check(const struct row *row, double value, ths_error *error);

enum { MOST_ROWS = 64 };

struct ths_settings {
    struct options values;    /* A setting that is not given has its default. */
    bool is_given[MOST_ROWS]; /* The index is that of the table's row. */
    bool is_whole;            /* The values come from the released struct, in which every value is meant. */
};

/* The result tells whether the caller gave the named setting, which must exist. */
bool settings_give(const ths_settings *settings, const char *name);
