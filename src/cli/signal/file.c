#include "cli/signal/file.h"

#include "base/platform.h"
#include "cli/console.h"
#include "cli/signal/fit.h"
#include "cli/signal/output.h"
#include "cli/tables.h"

#include <math.h>

/* A table that is written as a sound takes its sample rate from its times. */
static void take_rate_from_times(struct signals *signals)
{
    const double *times = signals->timeline->times;
    size_t last = signals->groups[signals->grouping.largest].count - 1;
    if (times && last && !signals->table.sound_format)
        signals->table.rate = (double)last / fabs(times[last] - times[0]);
}

static ths_status denoise(struct signals *signals, const struct settings *settings, const char *input,
                          const struct outputs *outputs, ths_error *error)
{
    struct warnings warnings = {0};
    TRY(signals_load(signals, settings, input, error));
    TRY(error_about(signals_fit(signals, settings, &warnings, error), input, error));
    console_warn(input, &warnings);
    if (signals->timeline->times && (settings->signal.kinks || settings->signal.segments))
        console_say(TONE_NOTE, "%s: slopes are per unit of time, and dates count in seconds", input);
    take_rate_from_times(signals);
    const struct table *table = &signals->table;
    TRY(write_table(outputs, SIGNAL_JUMPS, input, table, signals_write_jumps, signals, error));
    TRY(write_table(outputs, SIGNAL_KINKS, input, table, signals_write_kinks, signals, error));
    TRY(write_table(outputs, SIGNAL_SEGMENTS, input, table, signals_write_segments, signals, error));
    TRY(outputs_write(outputs, SIGNAL_PLOT, signals_write_plot, signals, error));
    return write_table(outputs, SIGNAL_FIT, input, table, signals_write_fit, signals, error);
}

ths_status signal_file(const struct settings *settings, const char *input,
                       const char *const paths[SIGNAL_OUTPUTS], json_t **report, ths_error *error)
{
    const struct table_format *format = NULL;
    if (paths[SIGNAL_FIT])
        TRY(table_format_for_name(paths[SIGNAL_FIT], &format, error));
    double started = platform_seconds();
    struct signals signals = {0};
    struct outputs outputs = {.durable = true};
    struct warnings losses = {0};
    ths_status status =
        outputs_open(&outputs, &settings->common, PATHS(input), (struct paths){paths, SIGNAL_OUTPUTS}, error);
    if (status == THS_OK)
        status = denoise(&signals, settings, input, &outputs, error);
    if (status == THS_OK && paths[SIGNAL_REPORT])
        status = report_write(signals_report(&signals, platform_seconds() - started), &outputs, SIGNAL_REPORT,
                              error);
    if (status == THS_OK && outputs_replace_input(&outputs))
        signals_name_losses(&signals, format, &losses);
    status = outputs_close(&outputs, status, &losses, error);
    if (status == THS_OK)
        console_warn(input, &losses);
    if (status == THS_OK && report)
        *report = signals_report(&signals, platform_seconds() - started);
    signals_free(&signals);
    return status;
}
