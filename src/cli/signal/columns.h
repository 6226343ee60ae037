/* These structs hold the columns of a table that are taken as signals, the groups of its rows, and their
 * results. */
#pragma once

#include "cli/settings.h"
#include "io/table/groups.h"
#include "io/table/timeline.h"

struct signal_column {
    size_t index; /* This is the column's index in the table. */
    char *name;
    bool has_season;
};

/* A group is the rows of one series. Without --by, all rows are one group. */
struct signal_group {
    const char *name;
    const size_t *rows; /* These index the table. */
    size_t count;
    struct timeline timeline;
    bool uses_times;
    /* Each column has a result, whose rows count within the group, or null if all its values are missing.
     * Joint columns have only the first. */
    ths_signal_result **results;
};

enum { MARK_JUMP = 1, MARK_OUTLIER = 2, MARK_KINK = 4 };

struct signals {
    struct table table;
    size_t by; /* This column names the groups; SIZE_MAX means none. */
    char *by_name;
    struct groups grouping;
    struct signal_group *groups;
    const struct timeline *timeline; /* The largest group's timeline tells the columns' roles. */
    bool is_joint, drops_outliers, seeks_kinks;
    size_t count;
    struct signal_column *columns;
    char run[24]; /* This ends the added columns' names, if an earlier run has the plain ones. */
    double *data, *smooth, *seasons; /* Each is table.rows x count. */
    uint8_t *marks;                  /* The marks are table.rows x count too. */
    struct arena arena;
};

/* A piece is one column of one group. */
struct signal_piece {
    const struct signals *signals;
    const struct signal_group *group;
    size_t column;
    const ths_signal_result *result; /* This is null if all values are missing. */
    size_t place;                    /* This is the column's index in the result. */
};

static inline size_t piece_count(const struct signals *signals)
{
    return signals->grouping.count * signals->count;
}

static inline struct signal_piece piece_at(const struct signals *signals, size_t index)
{
    const struct signal_group *group = &signals->groups[index / signals->count];
    size_t column = index % signals->count, place = signals->is_joint ? column : 0;
    return (struct signal_piece){signals, group, column, group->results[column - place], place};
}

/* Returns the index of the piece's row in `data`, `smooth`, `seasons` and `marks`. */
static inline size_t piece_cell(const struct signal_piece *piece, size_t row)
{
    return piece->group->rows[row] * piece->signals->count + piece->column;
}

static inline const ths_change *piece_changes(const struct signal_piece *piece, unsigned mark, size_t *count)
{
    const ths_signal_result *result = piece->result;
    *count = !result ? 0 : mark == MARK_JUMP ? result->jump_count : result->kink_count;
    return *count ? (mark == MARK_JUMP ? result->jump_changes : result->kink_changes) + piece->place * *count
                  : NULL;
}

static inline bool has_given_prices(const struct signal_settings *settings)
{
    return settings->options.mu > 0 || settings->options.alpha > 0 || settings->options.lambda > 0;
}
