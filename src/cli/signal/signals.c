#include "cli/signal/signals.h"

#include "base/alloc.h"
#include "base/util.h"
#include "cli/console.h"
#include "cli/signal/missing.h"
#include "cli/signal/times.h"
#include "cli/tables.h"

#include <math.h>
#include <string.h>

enum { MOST_NAMES_SHOWN = 6, LIST_SIZE = 400 };

/* Returns the number of the run that added a column, by its name and that of the column it came from, or 0 if
 * none did. */
static size_t run_of(const struct table *table, size_t column)
{
    static const char *const suffixes[] = {"_smooth", "_jump", "_outlier", "_kink", "_season"};
    char *name = table->sheet ? table_name(table, column) : NULL, *end = name ? strrchr(name, '_') : NULL;
    size_t run = 1, source;
    if (end && end[1] && !end[1 + strspn(end + 1, "0123456789")]) {
        run = MIN(strtoul(end + 1, NULL, 10), INT32_MAX);
        *end = '\0';
        end = strrchr(name, '_');
    }
    bool is_added = false;
    for (size_t i = 0; end && i < COUNT(suffixes); i++)
        is_added |= strcmp(end, suffixes[i]) == 0;
    if (is_added)
        *end = '\0';
    is_added = is_added && table_find(table, name, &source, NULL) == THS_OK;
    alloc_free(name);
    return is_added ? run : 0;
}

static void number_run(struct signals *signals)
{
    size_t last = 0;
    for (size_t column = 0; column < signals->table.columns; column++) {
        size_t run = run_of(&signals->table, column);
        last = MAX(last, run);
    }
    if (last)
        snprintf(signals->run, sizeof signals->run, "_%zu", last + 1);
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
        if (signals->timeline->is_signal[column] && !run_of(table, column))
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
    TRY(signals_find_groups(signals, settings, warnings, error));
    signals->is_joint = settings->joint;
    TRY(choose_columns(signals, &settings->columns, error));
    number_run(signals);
    size_t values = size_product(signals->table.rows, signals->count);
    signals->data = arena_take(&signals->arena, values, sizeof(double));
    signals->smooth = arena_take(&signals->arena, values, sizeof(double));
    signals->seasons = arena_take(&signals->arena, values, sizeof(double));
    for (size_t i = 0; i < signals->grouping.count; i++)
        signals->groups[i].results = arena_take(&signals->arena, signals->count, sizeof(void *));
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
    alloc_free(name);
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
    const struct timeline *timeline = signals->timeline;
    struct names time = {0}, used = {0}, left = {0};
    size_t dates = timeline->column == SIZE_MAX ? SIZE_MAX : timeline_dates_of(table, timeline->column),
           missing = 0;
    for (size_t column = 0; column < table->columns; column++)
        if (is_used(signals, column))
            add_name(&used, table, column);
        else if (table_kind(table, column) != CELL_MISSING && column != signals->by)
            add_name(column == timeline->column || column == dates ? &time : &left, table, column);
    for (size_t i = 0; i < table->rows * signals->count; i++)
        missing += isnan(signals->data[i]) != 0;
    char header[64] = "no header", order[32] = "", groups[96] = "";
    if (signals->by_name)
        snprintf(groups, sizeof groups, " in %zu groups by '%.40s'", signals->grouping.count,
                 signals->by_name);
    if (table->sheet && sheet_header(table->sheet))
        snprintf(header, sizeof header, "header on line %zu", sheet_header(table->sheet)->line);
    if (timeline->date_order)
        snprintf(order, sizeof order, " (%s)", timeline->date_order);
    bool is_newest_first = timeline->has_dates && timeline->usual_step < 0;
    const char *direction = is_newest_first ? ", newest first, so a change's 'before' is its later side" : "";
    console_say(TONE_NOTE, "%s: %zu rows%s; %s; time: %s%s%s; used: %s; left out: %s; %zu missing", path,
                table->rows, groups, header, time.count ? time.text : "none", order, direction, used.text,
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
    for (size_t i = 0; signals->groups && i < signals->grouping.count; i++) {
        struct signal_group *group = &signals->groups[i];
        for (size_t column = 0; group->results && column < signals->count; column++)
            ths_free(group->results[column]);
        timeline_free(&group->timeline);
    }
    for (size_t i = 0; i < signals->count; i++)
        alloc_free(signals->columns[i].name);
    alloc_free(signals->by_name);
    groups_free(&signals->grouping);
    table_free(&signals->table);
    arena_free(&signals->arena);
}
