/* These write the files of `thsmooth signal`. */
#pragma once

#include "cli/report.h"
#include "cli/signal/signals.h"
#include "io/table/format.h"

/* These are callbacks for write_table. */
ths_status signals_write_fit(const void *signals, const struct table_writing *writing);
ths_status signals_write_jumps(const void *signals, const struct table_writing *writing);
ths_status signals_write_kinks(const void *signals, const struct table_writing *writing);
ths_status signals_write_segments(const void *signals, const struct table_writing *writing);

/* This is a callback for outputs_write. */
ths_status signals_write_plot(FILE *file, const void *signals, ths_error *error);

/* Says what the fit, written in `format`, lacks of the table that was read. */
void signals_name_losses(const struct signals *signals, const struct table_format *format,
                         struct warnings *warnings);

json_t *signals_report(const struct signals *signals, double seconds);
