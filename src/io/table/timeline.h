/* The columns of a table that count or time its rows. */
#pragma once

#include "io/table/table.h"

struct timeline {
    size_t column; /* This is SIZE_MAX if no column has the times. */
    /* Each row has a time, in order. Dates are in seconds. This is null if the times cannot be used. */
    double *times;
    bool has_dates; /* The times are dates or times of day, and count from 1970. */
    double usual_step;
    size_t first_uneven; /* This row's step from the last is not the usual one; 0 means none. */
    /* This names the order that was taken if the dates were ambiguous, and is otherwise null. */
    const char *date_order;
    bool *is_signal; /* A column is a signal if it has numbers, and neither counts nor times the rows. */
};

/* `column` has the times, or is SIZE_MAX to have them found. `ignored` is neither time nor signal, or is
 * SIZE_MAX. Call timeline_free even after a failure. */
ths_status timeline_find(struct timeline *timeline, const struct table *table, size_t column, size_t ignored,
                         struct warnings *warnings, ths_error *error);
void timeline_free(struct timeline *timeline);

/* Returns the column with the dates that go with the times of day in `column`, or SIZE_MAX. */
size_t timeline_dates_of(const struct table *table, size_t column);
