/* The files that `thsmooth signal` writes. */
#pragma once

#include "cli/report.h"
#include "io/table/format.h"
#include "io/table/timeline.h"

struct signal_column {
    char *name;
    const ths_signal_result *result;
};

struct signals {
    struct table table;
    struct timeline timeline;
    size_t count;
    struct signal_column *columns;
    double *data, *smooth; /* table.rows x count */
    uint8_t *starts;       /* the same shape: 1 where a segment starts */
};

/* For save_table. */
ths_status signals_write_fit(const void *signals, const struct table_writing *writing);
ths_status signals_write_jumps(const void *signals, const struct table_writing *writing);

/* For output_save. */
ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error);

json_t *signals_report(const struct signals *signals, double seconds);
