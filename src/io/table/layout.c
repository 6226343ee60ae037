#include "io/table/layout.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

/* A preamble or a footer may hold this many rows that look like the data. It was set by judgement: with more,
 * short runs of real data are dropped. */
enum { MOST_STRAY_ROWS = 3 };

enum { YEAR_DIGITS = 4 };

/* A range holds the records from `first` up to, but not including, `end`. */
struct record_range {
    size_t first, end;
};

bool layout_is_comment(const struct record *record)
{
    const char *text = record->text.text;
    bool has_hash = text[0] == '#' && (record->text.length == 1 || text[1] == ' ' || text[1] == '#');
    return has_hash || strncmp(text, "//", 2) == 0;
}

/* A few words among numbers stand for missing values. Many make a column of text. */
static enum cell_kind winner(const size_t votes[CELL_KINDS])
{
    enum cell_kind kind = votes[CELL_TIME] > votes[CELL_NUMBER] ? CELL_TIME : CELL_NUMBER;
    if (votes[kind] && votes[kind] >= 2 * votes[CELL_TEXT])
        return kind;
    return votes[CELL_TEXT] ? CELL_TEXT : CELL_MISSING;
}

static void choose_keys(struct sheet_layout *layout, size_t (*votes)[CELL_KINDS])
{
    size_t fullest = 0;
    for (size_t column = 0; column < layout->width; column++) {
        enum cell_kind kind = layout->kinds[column] = (uint8_t)winner(votes[column]);
        votes[column][CELL_TEXT] = votes[column][CELL_MISSING] = 0;
        fullest = MAX(fullest, votes[column][kind]);
    }
    for (size_t column = 0; column < layout->width; column++) {
        enum cell_kind kind = layout->kinds[column];
        layout->is_key[column] = 2 * votes[column][kind] > fullest;
        if (!layout->is_key[column])
            continue;
        if (!layout->keys++ || (kind == CELL_TIME && layout->kinds[layout->lead] != CELL_TIME))
            layout->lead = column;
        layout->reach = column + 1;
    }
}

/* The votes take one pass over the cells, so that a single long record costs no more than its length. */
static bool vote_on_kinds(struct sheet_layout *layout, const struct cell_grid *grid,
                          struct record_range block)
{
    size_t width = 0;
    for (size_t i = block.first; i < block.end; i++)
        if (!layout_is_comment(grid_record(grid, i)))
            width = MAX(width, grid_record(grid, i)->filled);
    layout_free(layout);
    *layout =
        (struct sheet_layout){.header = block.first, .first = block.first, .end = block.end, .width = width};
    layout->kinds = alloc_zeroed(width, 1);
    layout->is_key = alloc_zeroed(width, sizeof(bool));
    size_t(*votes)[CELL_KINDS] = alloc_zeroed(width, sizeof *votes);
    bool ready = votes && layout->kinds && layout->is_key;
    for (size_t i = block.first; ready && i < block.end; i++) {
        const struct record *record = grid_record(grid, i);
        for (size_t column = 0; !layout_is_comment(record) && column < record->filled; column++)
            votes[column][grid_kind(grid, record, column)]++;
    }
    if (ready)
        choose_keys(layout, votes);
    alloc_free(votes);
    return ready;
}

/* These count how a record's cells compare with the columns' kinds. */
struct agreement {
    size_t fitting, clashing; /* Only key columns count here. */
    size_t strays;            /* These lie in columns that are otherwise empty. */
};

static struct agreement agreement_of(const struct sheet_layout *layout, const struct cell_grid *grid,
                                     const struct record *record)
{
    struct agreement agreement = {0};
    for (size_t column = 0; column < MIN(layout->reach, record->filled); column++) {
        enum cell_kind kind = grid_kind(grid, record, column);
        if (kind == CELL_MISSING)
            continue;
        agreement.fitting += layout->is_key[column] && kind == layout->kinds[column];
        agreement.clashing += layout->is_key[column] && kind != layout->kinds[column];
        agreement.strays += layout->kinds[column] == CELL_MISSING;
    }
    return agreement;
}

bool layout_is_remark(const struct sheet_layout *layout, const struct cell_grid *grid,
                      const struct record *record)
{
    struct agreement agreement = agreement_of(layout, grid, record);
    bool is_all_text = layout->keys > 1 && agreement.clashing && !agreement.fitting;
    return layout_is_comment(record) ||
           (is_all_text && (agreement.clashing == layout->keys || record->filled == 1));
}

/* The lead decides, so that a mistake further along the row is reported, and the row is not taken for a
 * header. */
static bool is_data(const struct sheet_layout *layout, const struct cell_grid *grid, size_t index)
{
    const struct record *record = grid_record(grid, index);
    enum cell_kind lead = grid_kind(grid, record, layout->lead);
    if (layout_is_comment(record))
        return false;
    if (lead != CELL_MISSING)
        return lead == layout->kinds[layout->lead];
    struct agreement agreement = agreement_of(layout, grid, record);
    return !agreement.clashing &&
           (agreement.fitting || (record->count >= layout->reach && !agreement.strays));
}

/* Returns the first run of data from record `from` on, or an empty one. */
static struct record_range next_run(const struct sheet_layout *layout, const struct cell_grid *grid,
                                    size_t from)
{
    struct record_range run = {from, from};
    while (run.first < grid->records.count && !is_data(layout, grid, run.first))
        run.first++;
    for (run.end = run.first; run.end < grid->records.count && is_data(layout, grid, run.end);)
        run.end++;
    return run;
}

/* Returns the last run of data before record `end`. */
static struct record_range previous_run(const struct sheet_layout *layout, const struct cell_grid *grid,
                                        size_t end)
{
    struct record_range run = {end, end};
    while (run.end > 0 && !is_data(layout, grid, run.end - 1))
        run.end--;
    for (run.first = run.end; run.first > 0 && is_data(layout, grid, run.first - 1);)
        run.first--;
    return run;
}

/* Tells whether the run is a title such as a year, which has a name under it. */
static bool is_title(const struct cell_grid *grid, struct record_range run, struct record_range gap)
{
    const struct record *first = grid_record(grid, 0);
    return run.first == 0 && run.end == 1 && gap.first == 1 &&
           strspn(first->text.text, "0123456789") == YEAR_DIGITS && first->text.length == YEAR_DIGITS &&
           grid_kind(grid, grid_record(grid, 1), 0) == CELL_TEXT;
}

/* Tells whether a run is more of the data, which the records of `gap` only interrupt. */
static bool continues(const struct sheet_layout *layout, const struct cell_grid *grid,
                      struct record_range run, struct record_range gap)
{
    size_t plain_rows = 0, length = run.end - run.first;
    for (size_t i = run.first; i < run.end; i++) {
        const struct record *record = grid_record(grid, i);
        struct agreement agreement = agreement_of(layout, grid, record);
        plain_rows += record->count >= layout->reach && agreement.fitting && !agreement.strays;
    }
    bool has_heading = layout->width > 1 && gap.end - gap.first > 1 && layout->keys == 1;
    has_heading |= layout->width == 1 && is_title(grid, run, gap);
    for (size_t i = gap.first; i < gap.end; i++)
        has_heading |= layout->keys > 1 && !layout_is_comment(grid_record(grid, i)) &&
                       agreement_of(layout, grid, grid_record(grid, i)).clashing == layout->keys;
    return plain_rows > (has_heading ? MAX(MOST_STRAY_ROWS, length / 2) : 0);
}

/* A preamble may be a little longer than very short data. */
static struct record_range longest_run(const struct sheet_layout *layout, const struct cell_grid *grid)
{
    struct record_range best = {0, 0}, run = {0, 0};
    while (run = next_run(layout, grid, run.end), run.first < run.end)
        if (run.end - run.first + (run.end - run.first > 1 ? MOST_STRAY_ROWS : 0) >= best.end - best.first)
            best = run;
    return best;
}

static struct record_range widened(const struct sheet_layout *layout, const struct cell_grid *grid,
                                   struct record_range block)
{
    struct record_range run;
    while (run = previous_run(layout, grid, block.first),
           continues(layout, grid, run, (struct record_range){run.end, block.first}))
        block.first = run.first;
    while (run = next_run(layout, grid, block.end),
           continues(layout, grid, run, (struct record_range){block.end, run.first}))
        block.end = run.end;
    return block;
}

/* A record of dashes is a rule under the header, or the units of columns that have none. */
static bool is_dashes(const struct record *record)
{
    return strspn(record->text.text, "-=,;|\t ") >= record->text.length;
}

/* pandas heads a plain array with ",0,1,2". */
static bool counts_columns(const struct cell_grid *grid, const struct record *record)
{
    double number = 0;
    for (size_t column = 1; column < record->count; column++)
        if (!cell_number(grid_cell(grid, record, column), MARK_POINT, &number) ||
            number != (double)column - 1)
            return false;
    return record->count > 1 && !grid_cell(grid, record, 0).length;
}

/* A last row that sums the others up has a word for that, or lacks their time. */
static bool is_total(const struct sheet_layout *layout, const struct cell_grid *grid,
                     const struct record *record)
{
    bool lacks_time =
        layout->kinds[layout->lead] == CELL_TIME && grid_kind(grid, record, layout->lead) == CELL_MISSING;
    return lacks_time ||
           cell_is_among(grid_cell(grid, record, 0), "total totals total: sum summe average mean");
}

static bool has_numbers(const struct sheet_layout *layout)
{
    return memchr(layout->kinds, CELL_NUMBER, layout->width);
}

/* Labelled values to the left of the data, which end before its later half, are notes. */
static void set_notes_aside(struct sheet_layout *layout, const struct cell_grid *grid)
{
    size_t middle = (layout->first + layout->end) / 2;
    for (size_t column = 1; column < layout->lead; column++) {
        bool is_note = layout->kinds[column] == CELL_NUMBER && layout->kinds[column - 1] == CELL_TEXT;
        for (size_t i = middle; is_note && i < layout->end; i++)
            is_note = !grid_cell(grid, grid_record(grid, i), column).length;
        if (is_note)
            layout->kinds[column] = CELL_TEXT;
    }
}

/* The kinds are first guessed from the later half, which is past any preamble, or else from parts nearer the
 * start. */
static bool guess_kinds(struct sheet_layout *layout, const struct cell_grid *grid)
{
    size_t count = grid->records.count, second = MIN(1, count);
    const struct record_range parts[] = {
        {count / 2, count}, {second, count}, {count / 4, count / 2}, {second, MIN(2, count)}};
    for (size_t i = 0; i < COUNT(parts); i++) {
        if (!vote_on_kinds(layout, grid, parts[i]))
            return false;
        if (has_numbers(layout))
            break;
    }
    return true;
}

static bool has_time_and_number(const struct cell_grid *grid, const struct record *record)
{
    const uint8_t *kinds = (const uint8_t *)grid->kinds.items + record->first;
    return memchr(kinds, CELL_TIME, record->count) && memchr(kinds, CELL_NUMBER, record->count) &&
           !layout_is_comment(record);
}

/* Rows without times that have words beside their numbers are settings, if other rows have times. Returns the
 * run with times, or an empty one. */
static struct record_range timed_run_beside(const struct sheet_layout *layout, const struct cell_grid *grid)
{
    struct record_range best = {0, 0};
    if (memchr(layout->kinds, CELL_TIME, layout->width) || !memchr(layout->kinds, CELL_TEXT, layout->width))
        return best;
    for (struct record_range run = {0, 0}; run.end < grid->records.count; run.end++)
        if (!has_time_and_number(grid, grid_record(grid, run.end)))
            run.first = run.end + 1;
        else if (run.end + 1 - run.first > MAX(best.end - best.first, (size_t)MOST_STRAY_ROWS))
            best = (struct record_range){run.first, run.end + 1};
    return best;
}

static bool is_list_of_codes(struct cell cell)
{
    for (size_t i = 0; i < cell.length; i++)
        if (!strchr("0123456789,; ", cell.text[i]))
            return false;
    return true;
}

/* Tells whether a column has mostly whole numbers, and some lists of them such as "2,5,8". */
static bool holds_codes(const struct sheet_layout *layout, const struct cell_grid *grid, size_t column)
{
    size_t lists = 0, single = 0, others = 0;
    for (size_t i = layout->first; i < layout->end && !others; i++) {
        const struct record *record = grid_record(grid, i);
        struct cell cell = grid_cell(grid, record, column);
        if (grid_kind(grid, record, column) == CELL_MISSING || layout_is_comment(record))
            continue;
        others += !is_list_of_codes(cell);
        lists += grid_kind(grid, record, column) == CELL_TEXT;
        single += !memchr(cell.text, ',', cell.length);
    }
    return !others && lists && single > lists;
}

static void set_codes_aside(struct sheet_layout *layout, const struct cell_grid *grid)
{
    size_t numbers = 0;
    for (size_t column = 0; column < layout->width; column++)
        numbers += layout->kinds[column] == CELL_NUMBER;
    for (size_t column = 0; column < layout->width && numbers > 1; column++)
        if (layout->kinds[column] == CELL_NUMBER && holds_codes(layout, grid, column)) {
            layout->kinds[column] = CELL_TEXT;
            numbers--;
        }
}

ths_status layout_find(struct sheet_layout *layout, const struct cell_grid *grid, ths_error *error)
{
    *layout = (struct sheet_layout){0};
    if (!guess_kinds(layout, grid))
        return FAIL_MEMORY(error);
    struct record_range block = has_numbers(layout) ? longest_run(layout, grid) : (struct record_range){0, 0};
    bool has_guessed_from_preamble = block.first > grid->records.count / 2 && block.end - block.first > 1;
    if (has_guessed_from_preamble && !vote_on_kinds(layout, grid, block))
        return FAIL_MEMORY(error);
    struct record_range timed = timed_run_beside(layout, grid);
    const struct record *passed_over = timed.end && block.end ? grid_record(grid, block.first) : NULL;
    if (timed.end && !vote_on_kinds(layout, grid, block = timed))
        return FAIL_MEMORY(error);
    if (has_numbers(layout))
        block = widened(layout, grid, block);
    if (block.end - block.first > 1) {
        const struct record *top = grid_record(grid, block.first);
        block.first += is_dashes(top) || (block.first == 0 && counts_columns(grid, top));
    }
    while (block.end - block.first > 1 && is_total(layout, grid, grid_record(grid, block.end - 1)))
        block.end--;
    if (!vote_on_kinds(layout, grid, block))
        return FAIL_MEMORY(error);
    if (!has_numbers(layout))
        return FAIL(error, THS_ERROR_DATA, "holds no column of numbers%s",
                    grid->records.count ? "; give all cells of a column one unit or none, or give --separator"
                                        : "");
    set_notes_aside(layout, grid);
    set_codes_aside(layout, grid);
    layout->passed_over = passed_over;
    return THS_OK;
}

void layout_free(struct sheet_layout *layout)
{
    alloc_free(layout->kinds);
    alloc_free(layout->is_key);
    layout->kinds = NULL;
    layout->is_key = NULL;
}
