/* The leading columns of a table that count or time its rows. */
#pragma once

#include "io/table/table.h"

struct timeline {
    size_t first_signal; /* the columns before it count, time or label the rows */
    size_t column;       /* the one that says the most; SIZE_MAX if there is none */
};

/* Warns if the times are unevenly spaced. */
ths_status timeline_find(struct timeline *timeline, const struct table *table, struct warnings *warnings,
                         ths_error *error);
