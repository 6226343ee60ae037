#include "cli/signal/times.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

/* These limit the search for a column that --by should name. They were set by judgement: wider limits cost
 * time, and warn of more columns that name no series. */
enum { MOST_COLUMNS_TRIED = 8, FEWEST_IN_GROUP = 4, MOST_NUMBERED_GROUPS = 1000 };

static bool refuses_times(const struct signal_settings *settings)
{
    return settings->time && strcmp(settings->time, "none") == 0;
}

static ths_status read_timeline(struct timeline *timeline, const struct table *table,
                                const struct row_group *group, size_t time, size_t by,
                                struct warnings *warnings, ths_error *error)
{
    struct table_part part;
    TRY(group_as_table(&part, table, group, error));
    ths_status status = timeline_find(timeline, &part.table, time, by, warnings, error);
    alloc_free(part.memory);
    return status;
}

static ths_status judge_times(struct signal_group *group, const struct table *table,
                              const struct signal_settings *settings, struct warnings *warnings,
                              ths_error *error)
{
    const struct timeline *timeline = &group->timeline;
    bool is_refused = refuses_times(settings), is_named = settings->time && !is_refused;
    if (is_named && !timeline->times)
        return FAIL(error, THS_ERROR_DATA,
                    "column '%s' has no times that rise or fall from row to row; sort the rows, or give "
                    "%s--time none",
                    settings->time, settings->by ? "" : "--by or ");
    group->uses_times = timeline->times && !is_refused && (is_named || !has_given_prices(settings));
    size_t uneven = group->rows[timeline->first_uneven];
    if (timeline->first_uneven && !group->uses_times && !is_refused && !strstr(warnings->text, "are uneven"))
        warnings_add(warnings, "the times are uneven, first at %s %zu; the samples count as evenly spaced%s",
                     table->sheet ? "line" : "row",
                     table->sheet ? sheet_record(table->sheet, uneven)->line : uneven + 1,
                     timeline->times ? " unless --time names them" : "");
    return THS_OK;
}

/* The largest group goes first, and finds the column of times for all. */
static ths_status time_groups(struct signals *signals, const struct signal_settings *settings,
                              struct warnings *warnings, ths_error *error)
{
    const struct groups *grouping = &signals->grouping;
    size_t time = SIZE_MAX;
    if (settings->time && !refuses_times(settings))
        TRY(table_find(&signals->table, settings->time, &time, error));
    for (size_t turn = 0; turn < grouping->count; turn++) {
        size_t i = (grouping->largest + turn) % grouping->count;
        struct signal_group *group = &signals->groups[i];
        *group = (struct signal_group){grouping->all[i].name, grouping->all[i].rows, grouping->all[i].count,
                                       .timeline.column = SIZE_MAX};
        if (turn == 0 || time != SIZE_MAX)
            TRY(read_timeline(&group->timeline, &signals->table, &grouping->all[i], time, signals->by,
                              warnings, error));
        time = group->timeline.column;
        ths_status status = judge_times(group, &signals->table, settings, warnings, error);
        TRY(group->name ? error_about(status, group->name, error) : status);
    }
    return THS_OK;
}

static bool take_turns(const struct groups *groups)
{
    const struct row_group *group = &groups->all[groups->largest];
    for (size_t i = 1; i < group->count; i++)
        if (group->rows[i] != group->rows[i - 1] + groups->count)
            return false;
    return true;
}

/* Tells whether a column's groups put the times in order, or without times, take turns. */
static bool separates_series(const struct signals *signals, size_t column, const struct groups *groups)
{
    const struct table *table = &signals->table;
    bool is_text = table_kind(table, column) == CELL_TEXT;
    if (groups->count < 2 ||
        groups->count > MIN(table->rows / FEWEST_IN_GROUP, is_text ? SIZE_MAX : MOST_NUMBERED_GROUPS))
        return false;
    if (signals->timeline->column == SIZE_MAX)
        return is_text && take_turns(groups);
    struct timeline own = {0};
    bool is_ordered = read_timeline(&own, table, &groups->all[groups->largest], signals->timeline->column,
                                    column, &(struct warnings){0}, NULL) == THS_OK &&
                      own.times;
    timeline_free(&own);
    return is_ordered;
}

static ths_status warn_of_mixed_series(const struct signals *signals, struct warnings *warnings,
                                       ths_error *error)
{
    const struct table *table = &signals->table;
    const struct timeline *timeline = signals->timeline;
    for (size_t column = 0; column < MIN(table->columns, MOST_COLUMNS_TRIED); column++) {
        enum cell_kind kind = table_kind(table, column);
        if (column == timeline->column ||
            !(kind == CELL_TEXT || (kind == CELL_NUMBER && timeline->column != SIZE_MAX)))
            continue;
        struct groups groups;
        ths_status status = groups_find(&groups, table, column, error);
        char *name =
            status == THS_OK && separates_series(signals, column, &groups) ? table_name(table, column) : NULL;
        if (name)
            warnings_add(warnings,
                         "it seems to hold %zu series, which are fitted as one; --by '%s' keeps them apart",
                         groups.count, name);
        bool is_found = name;
        alloc_free(name);
        groups_free(&groups);
        if (is_found || status != THS_OK)
            return status;
    }
    return THS_OK;
}

ths_status signals_find_groups(struct signals *signals, const struct signal_settings *settings,
                               struct warnings *warnings, ths_error *error)
{
    const struct table *table = &signals->table;
    signals->by = SIZE_MAX;
    if (settings->by) {
        TRY(table_find(table, settings->by, &signals->by, error));
        if (!(signals->by_name = table_name(table, signals->by)))
            return FAIL_MEMORY(error);
    }
    TRY(groups_find(&signals->grouping, table, signals->by, error));
    if (!(signals->groups = arena_take(&signals->arena, signals->grouping.count, sizeof *signals->groups)))
        return FAIL_MEMORY(error);
    signals->timeline = &signals->groups[signals->grouping.largest].timeline;
    TRY(time_groups(signals, settings, warnings, error));
    return settings->by || signals->timeline->times ? THS_OK : warn_of_mixed_series(signals, warnings, error);
}
