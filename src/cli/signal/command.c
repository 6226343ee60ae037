/* thsmooth signal IN [OUT] */
#include "base/platform.h"
#include "base/util.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/signal/output.h"
#include "cli/table/settings.h"
#include "io/output.h"

struct run {
    const struct settings *settings;
    const char *input, *output;
    struct signals signals;
    struct list chosen; /* the table's columns, as size_t */
    struct arena arena;
    ths_error *error;
};

static ths_status choose_columns(struct run *run)
{
    const struct table *table = &run->signals.table;
    const struct list *names = &run->settings->signal.columns;
    for (size_t i = 0, column; i < names->count; i++) {
        TRY(table_find(table, ((const char **)names->items)[i], &column, run->error));
        if (!list_append(&run->chosen, &column, 1, sizeof column))
            return FAIL_MEMORY(run->error);
    }
    for (size_t column = run->signals.timeline.first_signal; !names->count && column < table->columns;
         column++)
        if (table_kind(table, column) == CELL_NUMBER && !list_append(&run->chosen, &column, 1, sizeof column))
            return FAIL_MEMORY(run->error);
    return THS_OK;
}

static ths_status read_columns(struct run *run)
{
    struct signals *signals = &run->signals;
    struct warnings warnings = {""};
    if (signals->table.rows == 1 && signals->table.columns > 4)
        warnings_add(&warnings, "the table has one row, but a signal must run down a column");
    TRY(timeline_find(&signals->timeline, &signals->table, &warnings, run->error));
    console_warn(run->input, &warnings);
    TRY(choose_columns(run));
    size_t count = run->chosen.count, values = size_product(signals->table.rows, count);
    signals->columns = arena_take(&run->arena, count, sizeof *signals->columns);
    signals->data = arena_take(&run->arena, values, sizeof(double));
    signals->smooth = arena_take(&run->arena, values, sizeof(double));
    signals->starts = arena_take(&run->arena, values, 1);
    if (run->arena.failed)
        return FAIL_MEMORY(run->error);
    signals->count = count;
    for (size_t i = 0; i < count; i++) {
        size_t column = ((size_t *)run->chosen.items)[i];
        signals->columns[i].name = table_name(&signals->table, column);
        if (!signals->columns[i].name)
            return FAIL_MEMORY(run->error);
        TRY(table_numbers(&signals->table, column, signals->data + i, count, run->error));
    }
    return THS_OK;
}

static ths_signal_options make_options(const struct settings *settings)
{
    const struct signal_settings *signal = &settings->signal;
    ths_signal_options options = signal->options;
    bool units_are_given = options.mu > 0 || options.alpha > 0 || options.sigma > 0;
    options.method = (ths_signal_method)choice_or(signal->method, (int)options.method);
    options.equalise = signal->joint && toggle_or(signal->equalise, !units_are_given);
    options.control = console_control(&settings->common, "denoising");
    return options;
}

/* Smooths `count` columns together. They share one result, which the first of them owns. */
static ths_status smooth_columns(struct run *run, size_t first, size_t count)
{
    struct signals *signals = &run->signals;
    ths_signal_options options = make_options(run->settings);
    ths_matrix in = {.data = signals->data + first,
                     .rows = signals->table.rows,
                     .columns = count,
                     .row_stride = (ptrdiff_t)(signals->count * sizeof(double))};
    ths_matrix out = in;
    out.data = signals->smooth + first;
    const char *name = count > 1 ? "the joint columns" : signals->columns[first].name;
    ths_signal_result *result;
    TRY(error_about(ths_smooth_signal(&in, &out, &options, &result, run->error), name, run->error));
    for (size_t i = first; i < first + count; i++) {
        signals->columns[i].result = result;
        for (size_t jump = 0; jump < result->jump_count; jump++)
            signals->starts[result->jumps[jump] * signals->count + i] = 1;
    }
    console_say(TONE_NOTE, "%s: %zu jump%s in %zu samples, %zu missing, with --mu %.9g --alpha %.9g%s", name,
                result->jump_count, result->jump_count == 1 ? "" : "s", in.rows, result->missing, result->mu,
                result->alpha, options.equalise ? " --equalise" : "");
    return THS_OK;
}

static ths_status denoise(struct run *run)
{
    const struct settings *settings = run->settings;
    struct signals *signals = &run->signals;
    double started = platform_seconds();
    TRY(settings_load_table(settings, run->input, &signals->table, run->error));
    TRY(error_about(read_columns(run), run->input, run->error));
    size_t together = settings->signal.joint ? signals->count : 1;
    for (size_t first = 0; first < signals->count; first += together)
        TRY(error_about(smooth_columns(run, first, together), run->input, run->error));
    TRY(save_table(settings->signal.jumps, &signals->table, signals_write_jumps, signals, run->error));
    TRY(output_save(settings->signal.plot, signals_write_plot, signals, run->error));
    TRY(save_table(run->output, &signals->table, signals_write_fit, signals, run->error));
    return settings->common.report ? report_save(signals_report(signals, platform_seconds() - started),
                                                 settings->common.report, run->error)
                                   : THS_OK;
}

ths_status signal_command(const struct settings *settings, ths_error *error)
{
    struct run run = {settings, settings_operand(&settings->common, 0),
                      settings_operand(&settings->common, 1), .error = error};
    if (!run.input || settings->common.operands.count > 2)
        return FAIL_USAGE(error, "give one table, and at most one output");
    run.output = run.output ? run.output : "-";
    const struct signal_settings *signal = &settings->signal;
    const struct table_format *format;
    TRY(table_format_for_name(run.output, &format, error));
    TRY(settings_check_listing(signal->jumps, error));
    TRY(settings_check_plot(signal->plot, error));
    TRY(settings_check_paths(&settings->common, PATHS(run.input),
                             PATHS(run.output, signal->jumps, signal->plot, settings->common.report), error));
    ths_status status = denoise(&run);
    for (size_t i = 0; i < run.signals.count; i++) {
        free(run.signals.columns[i].name);
        if (i == 0 || !settings->signal.joint)
            ths_free((void *)run.signals.columns[i].result);
    }
    table_free(&run.signals.table);
    list_free(&run.chosen);
    arena_free(&run.arena);
    return status;
}
