/* The columns of a table that count or time its rows. */
#pragma once

#include "io/table/table.h"

struct timeline {
    size_t column; /* SIZE_MAX if none has the times */
    double *times; /* of each row, in order, and in seconds if they are dates; null if they cannot be used */
    double usual_step;
    size_t first_uneven;    /* a row whose step from the last is not the usual one; 0 if there is none */
    const char *date_order; /* what was taken, if the dates could be read in two ways; else null */
    bool *is_signal; /* of each column: whether it has numbers, and neither counts nor times the rows */
};

/* `column` has the times; SIZE_MAX to find it. `ignored` is neither time nor signal, or is SIZE_MAX. Call
 * timeline_free even after a failure. */
ths_status timeline_find(struct timeline *timeline, const struct table *table, size_t column, size_t ignored,
                         struct warnings *warnings, ths_error *error);
void timeline_free(struct timeline *timeline);

/* The column with the dates that go with the times of day in `column`; SIZE_MAX if there is none. */
size_t timeline_dates_of(const struct table *table, size_t column);
