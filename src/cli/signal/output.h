/* The files that `thsmooth signal` writes. */
#pragma once

#include "cli/report.h"
#include "cli/signal/signals.h"
#include "io/table/format.h"

/* For save_table. */
ths_status signals_write_fit(const void *signals, const struct table_writing *writing);
ths_status signals_write_jumps(const void *signals, const struct table_writing *writing);
ths_status signals_write_segments(const void *signals, const struct table_writing *writing);

/* For output_save. */
ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error);

json_t *signals_report(const struct signals *signals, double seconds);
