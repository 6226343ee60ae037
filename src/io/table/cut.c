#include "io/table/cut.h"

#include "io/table/units.h"

#include <string.h>

/* A separator is tried on SAMPLE_RECORDS records. It must split a share of the later ones, which is larger
 * for commas and blanks, since cells often hold those. All three were set by judgement. */
enum { SAMPLE_RECORDS = 2000 };
#define LEAST_SHARE_IF_RARE 0.02
#define LEAST_SHARE 0.2

struct cutter {
    const char *at;
    size_t line;
    char separator;
};

static bool ends_line(char letter)
{
    return letter == '\n' || letter == '\r' || !letter;
}

static bool is_blank(const struct cutter *cutter, char letter)
{
    return letter == ' ' || (letter == '\t' && cutter->separator != '\t');
}

static bool ends_cell(const struct cutter *cutter, char letter)
{
    return ends_line(letter) ||
           (cutter->separator == ' ' ? is_blank(cutter, letter) : letter == cutter->separator);
}

static const char *skip_blanks(const struct cutter *cutter, const char *at)
{
    while (is_blank(cutter, *at))
        at++;
    return at;
}

/* Returns the quote that closes the cell at `at`, or null if the first quote is just a character, as in 5" or
 * a stray one. */
static const char *closing_quote(const struct cutter *cutter, const char *at)
{
    for (at = strchr(at + 1, '"'); at && at[1] == '"';)
        at = strchr(at + 2, '"');
    return at && (ends_cell(cutter, at[1]) || ends_cell(cutter, *skip_blanks(cutter, at + 1))) ? at : NULL;
}

/* Between blanks, a unit in brackets belongs to the name before it. */
static const char *plain_end(const struct cutter *cutter, const char *at)
{
    for (;; at++) {
        while (!ends_cell(cutter, *at))
            at++;
        if (cutter->separator != ' ' || *at != ' ' || (at[1] != '(' && at[1] != '['))
            return at;
    }
}

/* A serial monitor puts the time and an arrow before each line. */
#define ARROW " -> "

/* Returns the end of the time before the arrow, or null if the line does not start with one. */
static const char *end_of_stamp(const char *line)
{
    const char *end = line + strspn(line, "0123456789:.");
    return strncmp(end, ARROW, strlen(ARROW)) == 0 &&
                   cell_kind((struct cell){line, (size_t)(end - line)}) == CELL_TIME
               ? end
               : NULL;
}

static bool add_cell(struct cell_grid *grid, struct record *record, struct cell cell)
{
    record->count++;
    record->filled = cell.length ? record->count : record->filled;
    return list_append(&grid->cells, &cell, 1, sizeof cell) &&
           list_append(&grid->kinds, &(uint8_t){(uint8_t)cell_kind(cell)}, 1, 1);
}

static struct cell cut_cell(struct cutter *cutter)
{
    const char *start = skip_blanks(cutter, cutter->at),
               *end = *start == '"' ? closing_quote(cutter, start) : NULL;
    if (end) {
        for (const char *at = ++start; at < end; at++)
            cutter->line += *at == '\n' || (*at == '\r' && at[1] != '\n');
        cutter->at = skip_blanks(cutter, end + 1);
    } else {
        end = plain_end(cutter, start);
        cutter->at = skip_blanks(cutter, end);
    }
    while (start < end && is_blank(cutter, *start))
        start++;
    while (end > start && is_blank(cutter, end[-1]))
        end--;
    return (struct cell){start, (size_t)(end - start)};
}

static bool cut_record(struct cell_grid *grid, struct cutter *cutter)
{
    struct record record = {.text.text = cutter->at, .line = cutter->line, .first = grid->cells.count};
    const char *stamp_end = end_of_stamp(cutter->at);
    if (stamp_end && !add_cell(grid, &record, (struct cell){cutter->at, (size_t)(stamp_end - cutter->at)}))
        return false;
    record.has_stamp = stamp_end;
    if (stamp_end)
        cutter->at = stamp_end + strlen(ARROW);
    for (bool more = true; more;) {
        if (!add_cell(grid, &record, cut_cell(cutter)))
            return false;
        more = !ends_line(*cutter->at);
        cutter->at += more && cutter->separator != ' ';
    }
    record.text.length = (size_t)(cutter->at - record.text.text);
    cutter->at += cutter->at[0] == '\r' && cutter->at[1] == '\n' ? 2 : *cutter->at != '\0';
    cutter->line++;
    /* pandas writes a lone missing value as "". */
    bool is_lone_gap = record.text.length == 2 && memcmp(record.text.text, "\"\"", 2) == 0;
    if (record.filled || is_lone_gap)
        return list_append(&grid->records, &record, 1, sizeof record);
    grid->cells.count = grid->kinds.count = record.first;
    return true;
}

ths_status grid_cut(struct cell_grid *grid, const char *text, char separator, size_t most, ths_error *error)
{
    *grid = (struct cell_grid){.separator = separator};
    for (struct cutter cutter = {text, 1, separator}; *cutter.at && grid->records.count < most;)
        if (!cut_record(grid, &cutter))
            return FAIL_MEMORY(error);
    return units_cut_off(grid) ? THS_OK : FAIL_MEMORY(error);
}

/* A merit measures a separator on the later records, which are past any preamble. */
struct merit {
    double rows;       /* This share is cut into several cells, with a number among them. */
    double understood; /* This share of those rows' cells is not text. */
};

static struct merit judge(const struct cell_grid *grid)
{
    size_t first = grid->records.count / 2, rows = 0, cells = 0, texts = 0;
    for (size_t i = first; i < grid->records.count; i++) {
        const struct record *record = grid_record(grid, i);
        size_t counts[CELL_KINDS] = {0};
        for (size_t column = 0; column < record->count; column++)
            counts[grid_kind(grid, record, column)]++;
        rows += record->count > 1 && counts[CELL_NUMBER];
        cells += record->count;
        texts += counts[CELL_TEXT];
    }
    return rows ? (struct merit){(double)rows / (double)(grid->records.count - first),
                                 1 - (double)texts / (double)cells}
                : (struct merit){0, 0};
}

/* Tabs, semicolons and bars are rare inside cells, so they are tried first. */
ths_status grid_find_separator(const char *text, char *separator, ths_error *error)
{
    static const char candidates[] = "\t;|, ";
    struct merit best = {0, 0};
    *separator = 0;
    for (const char *candidate = candidates; *candidate; candidate++) {
        struct cell_grid grid;
        ths_status status = grid_cut(&grid, text, *candidate, SAMPLE_RECORDS, error);
        struct merit merit = judge(&grid);
        grid_free(&grid);
        TRY(status);
        bool rare = *candidate != ',' && *candidate != ' ';
        bool better = !*separator || merit.rows > 2 * best.rows ||
                      (*separator == ',' && 2 * merit.rows > best.rows && merit.understood > best.understood);
        if (merit.rows > (rare ? LEAST_SHARE_IF_RARE : LEAST_SHARE) && better) {
            *separator = *candidate;
            best = merit;
        }
    }
    return THS_OK;
}
