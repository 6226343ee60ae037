#include "cli/signal/signals.h"

#include "base/util.h"
#include "cli/console.h"
#include "cli/signal/missing.h"
#include "cli/table/settings.h"

#include <math.h>
#include <string.h>

enum { MOST_NAMES_SHOWN = 6, LIST_SIZE = 400 };

static ths_status find_times(struct signals *signals, const struct signal_settings *settings,
                             struct warnings *warnings, ths_error *error)
{
    const struct table *table = &signals->table;
    struct timeline *timeline = &signals->timeline;
    bool is_refused = settings->time && strcmp(settings->time, "none") == 0,
         is_named = settings->time && !is_refused;
    size_t column = SIZE_MAX;
    if (is_named)
        TRY(table_find(table, settings->time, &column, error));
    TRY(timeline_find(timeline, table, column, warnings, error));
    if (is_named && !timeline->times)
        return FAIL(
            error, THS_ERROR_DATA,
            "column '%s' has no times that rise or fall from row to row; sort the rows, or give --time none",
            settings->time);
    signals->uses_times = timeline->times && !is_refused && (is_named || !has_given_prices(settings));
    if (timeline->first_uneven && !signals->uses_times && !is_refused)
        warnings_add(warnings, "the times are uneven, first at %s %zu; the samples count as evenly spaced%s",
                     table->sheet ? "line" : "row",
                     table->sheet ? sheet_record(table->sheet, timeline->first_uneven)->line
                                  : timeline->first_uneven + 1,
                     timeline->times ? " unless --time names them" : "");
    return THS_OK;
}

static ths_status choose_columns(struct signals *signals, const struct list *names, ths_error *error)
{
    const struct table *table = &signals->table;
    signals->columns =
        arena_take(&signals->arena, MAX(names->count, table->columns), sizeof *signals->columns);
    if (!signals->columns)
        return FAIL_MEMORY(error);
    for (; signals->count < names->count; signals->count++)
        TRY(table_find(table, ((const char **)names->items)[signals->count],
                       &signals->columns[signals->count].index, error));
    for (size_t column = 0; !names->count && column < table->columns; column++)
        if (signals->timeline.is_signal[column])
            signals->columns[signals->count++].index = column;
    return signals->count
               ? THS_OK
               : FAIL(error, THS_ERROR_DATA, "has no numbers besides its times; name a column with --column");
}

static ths_status read_columns(struct signals *signals, const struct signal_settings *settings,
                               struct warnings *warnings, ths_error *error)
{
    if (signals->table.rows == 1 && signals->table.columns > 4)
        warnings_add(warnings, "the table has one row, but a signal must run down a column");
    TRY(find_times(signals, settings, warnings, error));
    TRY(choose_columns(signals, &settings->columns, error));
    size_t values = size_product(signals->table.rows, signals->count);
    signals->data = arena_take(&signals->arena, values, sizeof(double));
    signals->smooth = arena_take(&signals->arena, values, sizeof(double));
    signals->marks = arena_take(&signals->arena, values, 1);
    if (signals->arena.failed)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < signals->count; i++) {
        struct signal_column *column = &signals->columns[i];
        column->name = table_name(&signals->table, column->index);
        if (!column->name)
            return FAIL_MEMORY(error);
        TRY(table_numbers(&signals->table, column->index, signals->data + i, signals->count, error));
        missing_apply(&settings->missing, signals, i, warnings);
    }
    return THS_OK;
}

struct names {
    size_t count;
    char text[LIST_SIZE];
};

static void add_name(struct names *names, const struct table *table, size_t column)
{
    size_t length = strlen(names->text);
    char *name = names->count < MOST_NAMES_SHOWN ? table_name(table, column) : NULL;
    if (name)
        snprintf(names->text + length, LIST_SIZE - length, "%s'%.40s'", length ? ", " : "", name);
    else if (names->count == MOST_NAMES_SHOWN)
        snprintf(names->text + length, LIST_SIZE - length, " and more");
    names->count++;
    free(name);
}

static bool is_used(const struct signals *signals, size_t column)
{
    for (size_t i = 0; i < signals->count; i++)
        if (signals->columns[i].index == column)
            return true;
    return false;
}

static void say_what_was_read(const struct signals *signals, const char *path)
{
    const struct table *table = &signals->table;
    const struct timeline *timeline = &signals->timeline;
    struct names time = {0}, used = {0}, left = {0};
    size_t dates = timeline->column == SIZE_MAX ? SIZE_MAX : timeline_dates_of(table, timeline->column),
           missing = 0;
    for (size_t column = 0; column < table->columns; column++)
        if (is_used(signals, column))
            add_name(&used, table, column);
        else if (table_kind(table, column) != CELL_MISSING)
            add_name(column == timeline->column || column == dates ? &time : &left, table, column);
    for (size_t i = 0; i < table->rows * signals->count; i++)
        missing += isnan(signals->data[i]) != 0;
    char header[64] = "no header", order[32] = "";
    if (table->sheet && sheet_header(table->sheet))
        snprintf(header, sizeof header, "header on line %zu", sheet_header(table->sheet)->line);
    if (timeline->date_order)
        snprintf(order, sizeof order, " (%s)", timeline->date_order);
    console_say(TONE_NOTE, "%s: %zu rows; %s; time: %s%s; used: %s; left out: %s; %zu missing", path,
                table->rows, header, time.count ? time.text : "none", order, used.text,
                left.count ? left.text : "none", missing);
}

ths_status signals_load(struct signals *signals, const struct settings *settings, const char *path,
                        ths_error *error)
{
    struct warnings warnings = {0};
    *signals = (struct signals){0};
    TRY(missing_check(&settings->signal.missing, error));
    TRY(settings_load_table(settings, path, false, &signals->table, error));
    ths_status status = read_columns(signals, &settings->signal, &warnings, error);
    console_warn(path, &warnings);
    if (status == THS_OK)
        say_what_was_read(signals, path);
    return error_about(status, path, error);
}

void signals_free(struct signals *signals)
{
    for (size_t i = 0; i < signals->count; i++) {
        free(signals->columns[i].name);
        if (signals->columns[i].place == 0)
            ths_free((void *)signals->columns[i].result);
    }
    table_free(&signals->table);
    timeline_free(&signals->timeline);
    arena_free(&signals->arena);
}
