/* The columns of a table that are taken as signals, and their results. */
#pragma once

#include "cli/settings.h"
#include "io/table/timeline.h"

struct signal_column {
    size_t index; /* in the table */
    char *name;
    const ths_signal_result *result; /* joint columns share the first one's */
    size_t place, group;             /* among the result's columns, and their number */
};

static inline double column_season(const struct signal_column *column, size_t row)
{
    return column->result->season ? column->result->season[row * column->group + column->place] : 0;
}

enum { MARK_JUMP = 1, MARK_OUTLIER = 2, MARK_KINK = 4 };

struct signals {
    struct table table;
    struct timeline timeline;
    bool uses_times, drops_outliers, seeks_kinks;
    size_t count;
    struct signal_column *columns;
    double *data, *smooth; /* table.rows x count */
    uint8_t *marks;        /* the same shape */
    struct arena arena;
};

static inline bool has_given_prices(const struct signal_settings *settings)
{
    return settings->options.mu > 0 || settings->options.alpha > 0 || settings->options.lambda > 0;
}
