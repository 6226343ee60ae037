/* thsmooth signal IN [OUT] */
#include "base/platform.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/signal/output.h"
#include "cli/signal/period.h"
#include "cli/table/settings.h"

#include <math.h>
#include <string.h>

enum { OUT_FIT, OUT_JUMPS, OUT_KINKS, OUT_SEGMENTS, OUT_PLOT, OUT_REPORT };

static ths_signal_options make_options(const struct settings *settings, const struct signals *signals)
{
    const struct signal_settings *signal = &settings->signal;
    ths_signal_options options = signal->options;
    bool units_are_given = options.mu > 0 || options.alpha > 0 || options.sigma > 0;
    options.method = (ths_signal_method)choice_or(signal->method, (int)options.method);
    options.outliers = (ths_outliers)choice_or(signal->outliers, (int)options.outliers);
    options.noise = (ths_noise)choice_or(signal->noise, (int)options.noise);
    options.trend = (ths_trend)choice_or(signal->trend, (int)options.trend);
    options.times = signals->uses_times ? signals->timeline.times : NULL;
    options.equalise = signal->joint && toggle_or(signal->equalise, !units_are_given);
    options.control = console_control(&settings->common, "denoising");
    return options;
}

enum { ASSUMPTIONS_SIZE = 256 };

static void add_assumption(char text[ASSUMPTIONS_SIZE], bool holds, const char *format, double value)
{
    if (holds)
        snprintf(text + strlen(text), ASSUMPTIONS_SIZE - strlen(text), format, value);
}

static void say_outcome(const char *name, const ths_signal_result *result, const ths_signal_options *options,
                        size_t rows)
{
    char assumed[ASSUMPTIONS_SIZE] = "";
    add_assumption(assumed, !isnan(result->sigma), "; noise %.3g", result->sigma);
    add_assumption(assumed, result->sigma_ratio > 1, "; it changes by a factor %.2g", result->sigma_ratio);
    add_assumption(assumed, result->correlation > 0, "; correlation %g", result->correlation);
    add_assumption(assumed, result->drift[0] != 0, "; drift %.3g", result->drift[0]);
    add_assumption(assumed, result->kink_count, "; kinks: %.0f", (double)result->kink_count);
    add_assumption(assumed, result->period > 0, "; a season of %.5g rows", result->period);
    add_assumption(assumed, result->held, "; held samples: %.0f", (double)result->held);
    add_assumption(assumed, result->slow_jumps, "; slow jumps: %.0f", (double)result->slow_jumps);
    add_assumption(assumed, result->outlier_count, "; outliers: %.0f", (double)result->outlier_count);
    console_say(TONE_NOTE, "%s: %zu jump%s in %zu samples, %zu missing, with --mu %.9g --alpha %.9g%s%s",
                name, result->jump_count, result->jump_count == 1 ? "" : "s", rows, result->missing,
                result->mu, result->alpha, options->equalise ? " --equalise" : "", assumed);
}

/* Smooths `count` columns together. */
static ths_status smooth_columns(struct signals *signals, const ths_signal_options *options, size_t first,
                                 size_t count, ths_error *error)
{
    ths_matrix in = {.data = signals->data + first,
                     .rows = signals->table.rows,
                     .columns = count,
                     .row_stride = (ptrdiff_t)(signals->count * sizeof(double))};
    ths_matrix out = in;
    out.data = signals->smooth + first;
    const char *name = count > 1 ? "the joint columns" : signals->columns[first].name;
    ths_signal_result *result;
    TRY(error_about(ths_smooth_signal(&in, &out, options, &result, error), name, error));
    for (size_t i = first; i < first + count; i++) {
        signals->columns[i].result = result;
        signals->columns[i].place = i - first;
        signals->columns[i].group = count;
        for (size_t jump = 0; jump < result->jump_count; jump++)
            signals->marks[result->jumps[jump] * signals->count + i] |= MARK_JUMP;
        for (size_t kink = 0; kink < result->kink_count; kink++)
            signals->marks[result->kinks[kink] * signals->count + i] |= MARK_KINK;
        for (size_t outlier = 0; outlier < result->outlier_count; outlier++)
            signals->marks[result->outliers[outlier] * signals->count + i] |= MARK_OUTLIER;
    }
    signals->drops_outliers = result->sought_outliers;
    signals->seeks_kinks = result->sought_kinks;
    say_outcome(name, result, options, in.rows);
    return THS_OK;
}

/* For a table that is written as a sound. */
static void take_rate_from_times(struct signals *signals)
{
    const double *times = signals->timeline.times;
    size_t last = signals->table.rows - 1;
    if (times && last && !signals->table.sound_format)
        signals->table.rate = (double)last / fabs(times[last] - times[0]);
}

static ths_status denoise(struct signals *signals, const struct settings *settings, const char *input,
                          const struct outputs *outputs, ths_error *error)
{
    const struct signal_settings *signal = &settings->signal;
    double started = platform_seconds();
    TRY(signals_load(signals, settings, input, error));
    ths_signal_options options = make_options(settings, signals);
    TRY(error_about(period_read(signal->period, signals, &options.period, error), input, error));
    size_t together = signal->joint ? signals->count : 1;
    for (size_t first = 0; first < signals->count; first += together)
        TRY(error_about(smooth_columns(signals, &options, first, together, error), input, error));

    take_rate_from_times(signals);
    const struct table *table = &signals->table;
    TRY(write_table(outputs, OUT_JUMPS, input, table, signals_write_jumps, signals, error));
    TRY(write_table(outputs, OUT_KINKS, input, table, signals_write_kinks, signals, error));
    TRY(write_table(outputs, OUT_SEGMENTS, input, table, signals_write_segments, signals, error));
    TRY(outputs_write(outputs, OUT_PLOT, signals_write_plot, signals, error));
    TRY(write_table(outputs, OUT_FIT, input, table, signals_write_fit, signals, error));
    if (!settings->common.report)
        return THS_OK;
    return report_write(signals_report(signals, platform_seconds() - started), outputs, OUT_REPORT, error);
}

ths_status signal_command(const struct settings *settings, ths_error *error)
{
    const char *input = settings_operand(&settings->common, 0),
               *output = settings_operand(&settings->common, 1);
    if (!input || settings->common.operands.count > 2)
        return FAIL_USAGE(error, "give one table, and at most one output");
    output = output ? output : "-";
    const struct signal_settings *signal = &settings->signal;
    const struct table_format *format;
    TRY(table_format_for_name(output, &format, error));
    TRY(settings_check_listing(signal->jumps, error));
    TRY(settings_check_listing(signal->segments, error));
    TRY(settings_check_listing(signal->kinks, error));
    TRY(period_read(signal->period, NULL, &(double){0}, error));
    TRY(settings_check_plot(signal->plot, error));

    struct signals signals = {0};
    struct outputs outputs = {.durable = true};
    struct warnings losses = {0};
    ths_status status = outputs_open(
        &outputs, &settings->common, PATHS(input),
        PATHS(output, signal->jumps, signal->kinks, signal->segments, signal->plot, settings->common.report),
        error);
    if (status == THS_OK)
        status = denoise(&signals, settings, input, &outputs, error);
    if (status == THS_OK && outputs_replace_input(&outputs))
        signals_name_losses(&signals, format, &losses);
    status = outputs_close(&outputs, status, &losses, error);
    if (status == THS_OK)
        console_warn(input, &losses);
    signals_free(&signals);
    return status;
}
