#include "cli/signal/fit.h"

#include "base/alloc.h"
#include "base/pool.h"
#include "base/util.h"
#include "cli/console.h"
#include "cli/signal/period.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* With more groups than MOST_GROUPS_TOLD, which fill half a terminal, their lines need --verbose. */
enum { MOST_GROUPS_TOLD = 12, NAME_SIZE = 160, ASSUMPTIONS_SIZE = 256 };

struct run {
    struct signals *signals;
    const struct settings *settings;
    ths_signal_options options; /* Each group adds its own times and periods. */
    size_t together;            /* This many columns are fitted jointly. */
    ths_error *errors;          /* Each group has one. */
};

static ths_signal_options make_options(const struct settings *settings)
{
    const struct signal_settings *signal = &settings->signal;
    ths_signal_options options = signal->options;
    bool units_are_given = options.mu > 0 || options.alpha > 0 || options.sigma > 0;
    options.method = (ths_signal_method)choice_or(signal->method, (int)options.method);
    options.outliers = (ths_outliers)choice_or(signal->outliers, (int)options.outliers);
    options.noise = (ths_noise)choice_or(signal->noise, (int)options.noise);
    options.trend = (ths_trend)choice_or(signal->trend, (int)options.trend);
    options.equalise = signal->joint && toggle_or(signal->equalise, !units_are_given);
    return options;
}

static void name_piece(const struct signal_piece *piece, char name[NAME_SIZE])
{
    const struct signals *signals = piece->signals;
    const char *group = piece->group->name;
    snprintf(name, NAME_SIZE, "%.60s%s%s", group ? group : "", group ? ": " : "",
             signals->is_joint && signals->count > 1 ? "the joint columns"
                                                     : signals->columns[piece->column].name);
}

static void add_assumption(char text[ASSUMPTIONS_SIZE], bool holds, const char *format, double value)
{
    if (holds)
        snprintf(text + strlen(text), ASSUMPTIONS_SIZE - strlen(text), format, value);
}

static void say_outcome(const struct signal_piece *piece, bool is_equalised)
{
    const ths_signal_result *result = piece->result;
    char name[NAME_SIZE];
    name_piece(piece, name);
    char assumed[ASSUMPTIONS_SIZE] = "";
    add_assumption(assumed, !isnan(result->sigma), "; noise %.3g", result->sigma);
    add_assumption(assumed, result->sigma_ratio > 1, ", which varies by a factor %.3g", result->sigma_ratio);
    add_assumption(assumed, result->correlation > 0, "; correlation %g", result->correlation);
    add_assumption(assumed, result->drift[0] != 0, "; drift %.3g", result->drift[0]);
    add_assumption(assumed, result->kink_count, "; kinks: %.0f", (double)result->kink_count);
    for (size_t i = 0; i < THS_MOST_SEASONS; i++)
        add_assumption(assumed, result->periods[i] > 0, "; a season of %.5g rows", result->periods[i]);
    add_assumption(assumed, result->held, "; held samples: %.0f", (double)result->held);
    add_assumption(assumed, result->slow_jumps, "; slow jumps: %.0f", (double)result->slow_jumps);
    add_assumption(assumed, result->outlier_count, "; outliers: %.0f", (double)result->outlier_count);
    console_say(piece->signals->grouping.count > MOST_GROUPS_TOLD ? TONE_DETAIL : TONE_NOTE,
                "%s: %zu jump%s in %zu samples, %zu missing, with --mu %.9g --alpha %.9g%s%s", name,
                result->jump_count, result->jump_count == 1 ? "" : "s", piece->group->count, result->missing,
                result->mu, result->alpha, is_equalised ? " --equalise" : "", assumed);
}

static void mark_rows(const struct signal_piece *piece, const size_t *rows, size_t count, uint8_t mark)
{
    for (size_t i = 0; i < count; i++)
        piece->signals->marks[piece_cell(piece, rows[i])] |= mark;
}

/* Puts one column of a group's fit into the whole table's. */
static void scatter(const struct signal_piece *piece, const ths_matrix *fit)
{
    const ths_signal_result *result = piece->result;
    for (size_t row = 0, at = piece->place; row < fit->rows; row++, at += fit->columns) {
        piece->signals->smooth[piece_cell(piece, row)] = result ? fit->data[at] : NAN;
        if (result && result->season)
            piece->signals->seasons[piece_cell(piece, row)] = result->season[at];
    }
    if (!result)
        return;
    mark_rows(piece, result->jumps, result->jump_count, MARK_JUMP);
    mark_rows(piece, result->kinks, result->kink_count, MARK_KINK);
    mark_rows(piece, result->outliers, result->outlier_count, MARK_OUTLIER);
}

/* Copies a group's columns into `values`, and tells whether any row has all its values. */
static bool gather(const struct signal_piece *first, const ths_matrix *values)
{
    bool has_row = false;
    for (size_t row = 0; row < values->rows; row++) {
        bool is_whole = true;
        for (size_t c = 0; c < values->columns; c++) {
            double value = first->signals->data[piece_cell(first, row) + c];
            values->data[row * values->columns + c] = value;
            is_whole &= !isnan(value);
        }
        has_row |= is_whole;
    }
    return has_row;
}

/* A group without a sample stays empty, so that it does not stop the others. */
static ths_status fit_columns(const struct run *run, size_t index, const ths_signal_options *options,
                              const ths_matrix *values, ths_error *error)
{
    struct signal_piece first = piece_at(run->signals, index);
    char name[NAME_SIZE];
    name_piece(&first, name);
    if (gather(&first, values) || !first.group->name)
        TRY(error_about(
            ths_smooth_signal(values, values, options, &first.group->results[first.column], error), name,
            error));
    for (size_t i = index; i < index + run->together; i++) {
        struct signal_piece piece = piece_at(run->signals, i);
        scatter(&piece, values);
    }
    return THS_OK;
}

static ths_status fit_group(const struct run *run, size_t index, ths_error *error)
{
    const struct signals *signals = run->signals;
    const struct signal_group *group = &signals->groups[index];
    ths_signal_options options = run->options;
    options.times = group->uses_times ? group->timeline.times : NULL;
    ths_status status = periods_read(&run->settings->signal.periods, &group->timeline, &options, error);
    TRY(group->name ? error_about(status, group->name, error) : status);
    ths_matrix values = {alloc_bulk(group->count, run->together * sizeof(double)), group->count,
                         .columns = run->together};
    status = values.data ? THS_OK : FAIL_MEMORY(error);
    for (size_t first = 0; status == THS_OK && first < signals->count; first += run->together)
        status = fit_columns(run, index * signals->count + first, &options, &values, error);
    alloc_free(values.data);
    return status;
}

static void fit_task(void *context, size_t index, int worker)
{
    const struct run *run = context;
    if (worker == 0 && index > 0)
        console_progress("denoising", (double)index / (double)run->signals->grouping.count);
    run->errors[index].status = console_interrupted()
                                    ? FAIL(&run->errors[index], THS_ERROR_CANCELLED, "cancelled")
                                    : fit_group(run, index, &run->errors[index]);
}

/* Groups that are fitted at once share the threads and the memory. */
static ths_status fit_all(struct run *run, ths_error *error)
{
    const struct common_settings *common = &run->settings->common;
    size_t count = run->signals->grouping.count, at_once = MIN(count, common->threads);
    run->options.control = console_control(common, count > 1 ? NULL : "denoising");
    run->options.control.threads = (int)(common->threads / at_once);
    run->options.control.max_memory /= at_once;
    struct pool *pool = pool_create((int)at_once);
    if (!pool)
        return FAIL_MEMORY(error);
    if (count > 1)
        pool_run(pool, count, fit_task, run);
    else
        fit_task(run, 0, 0);
    pool_destroy(pool);
    for (size_t i = 0; i < count; i++)
        if (run->errors[i].status != THS_OK)
            return (*error = run->errors[i]).status;
    return THS_OK;
}

static void take_stock(const struct run *run, struct warnings *warnings)
{
    struct signals *signals = run->signals;
    for (size_t i = 0; i < piece_count(signals); i++) {
        struct signal_piece piece = piece_at(signals, i);
        if (!piece.result) {
            warnings_add(warnings, "group '%.60s' has no samples of '%.60s', and gets no fit",
                         piece.group->name, signals->columns[piece.column].name);
            continue;
        }
        signals->drops_outliers = piece.result->sought_outliers;
        signals->seeks_kinks = piece.result->sought_kinks;
        signals->columns[piece.column].has_season |= piece.result->season != NULL;
        if (piece.place == 0)
            say_outcome(&piece, run->options.equalise);
    }
    if (run->settings->signal.kinks && !signals->seeks_kinks)
        warnings_add(warnings,
                     "no kinks were looked for, so --kinks lists none; give --trend auto or --trend broken");
}

ths_status signals_fit(struct signals *signals, const struct settings *settings, struct warnings *warnings,
                       ths_error *error)
{
    struct run run = {signals, settings, make_options(settings), signals->is_joint ? signals->count : 1,
                      arena_take(&signals->arena, signals->grouping.count, sizeof(ths_error))};
    TRY(run.errors ? fit_all(&run, error) : FAIL_MEMORY(error));
    take_stock(&run, warnings);
    return THS_OK;
}
