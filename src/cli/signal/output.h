/* The files that `thsmooth signal` writes. Each function suits output_save. */
#pragma once

#include "cli/report.h"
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

ths_status signals_write_table(FILE *file, const void *signals, ths_error *error);
ths_status signals_write_array(FILE *file, const void *signals, ths_error *error);
ths_status signals_write_jumps(FILE *file, const void *signals, ths_error *error);
ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error);
json_t *signals_report(const struct signals *signals, double seconds);
