#include "io/table/timeline.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* A step may differ from the usual one by this share: months do, and so do rounded times. */
#define UNEVEN 0.4

static bool has_time_name(const struct table *table, size_t column)
{
    char *name = table_name(table, column);
    bool found =
        name && !(name[0] == 'T' && strcspn(name, " ([_/") == 1) /* a temperature */ &&
        cell_is_among(
            (struct cell){name, strcspn(name, " ([_/")},
            "t time timestamp date datetime zeit temps tiempo index idx sample # year epoch elapsed seconds");
    free(name);
    return found;
}

static bool is_monotonic(const double *values, size_t count)
{
    size_t rises = 0, falls = 0;
    for (size_t i = 1; i < count; i++) {
        rises += values[i] > values[i - 1];
        falls += values[i] < values[i - 1];
    }
    return count > 2 && (!rises || !falls) && 10 * (rises + falls) >= 9 * (count - 1);
}

/* The first row whose step from the last is uneven; 0 if there is none. */
static size_t find_uneven(const double *times, double *steps, size_t rows)
{
    size_t count = 0;
    for (size_t i = 1; i < rows; i++)
        if (!isnan(times[i] - times[i - 1]))
            steps[count++] = times[i] - times[i - 1];
    double usual = count ? select_rank(steps, count, count / 2) : 0;
    for (size_t i = 1; usual != 0 && i < rows; i++)
        if (fabs(times[i] - times[i - 1] - usual) > UNEVEN * fabs(usual))
            return i;
    return 0;
}

/* Adds up the column and the one before it, if that holds the date. False if a cell does not read this way.
 */
static bool read_times(const struct table *table, size_t last, bool day_first, double *times)
{
    for (size_t row = 0; row < table->rows; row++) {
        times[row] = 0;
        for (size_t column = last - (last && table_kind(table, last - 1) == CELL_TIME); column <= last;
             column++) {
            double seconds = NAN;
            struct cell cell = sheet_cell(table->sheet, row, column);
            if (!cell_seconds(cell, day_first, &seconds) && cell_kind(cell) == CELL_TIME)
                return false;
            times[row] += seconds;
        }
    }
    return true;
}

/* Whether the day or the month comes first is not known, so a date is uneven only if it is so both ways. */
static size_t first_uneven_row(const struct table *table, size_t column, double *times)
{
    size_t row = 0;
    if (table_kind(table, column) == CELL_NUMBER)
        return table_numbers(table, column, times, 1, NULL) == THS_OK
                   ? find_uneven(times, times + table->rows, table->rows)
                   : 0;
    for (int day_first = 0; day_first < 2; day_first++)
        if (read_times(table, column, day_first, times) &&
            !(row = find_uneven(times, times + table->rows, table->rows)))
            break;
    return row;
}

static bool has_numbers_after(const struct table *table, size_t column)
{
    while (++column < table->columns)
        if (table_kind(table, column) == CELL_NUMBER)
            return true;
    return false;
}

static bool is_time(const struct table *table, size_t column, double *scratch)
{
    if (table_kind(table, column) != CELL_NUMBER)
        return table_kind(table, column) == CELL_TIME;
    return has_numbers_after(table, column) &&
           (has_time_name(table, column) ||
            (column == 0 && table_numbers(table, 0, scratch, 1, NULL) == THS_OK &&
             is_monotonic(scratch, table->rows)));
}

ths_status timeline_find(struct timeline *timeline, const struct table *table, struct warnings *warnings,
                         ths_error *error)
{
    *timeline = (struct timeline){0, SIZE_MAX};
    double *times = table->columns > 1 ? alloc_zeroed(table->rows, 2 * sizeof(double)) : NULL;
    if (!times)
        return table->columns > 1 ? FAIL_MEMORY(error) : THS_OK;
    for (; timeline->first_signal < table->columns; timeline->first_signal++)
        if (is_time(table, timeline->first_signal, times))
            timeline->column = timeline->first_signal;
        else if (table_kind(table, timeline->first_signal) == CELL_NUMBER)
            break;
    size_t row = timeline->column != SIZE_MAX ? first_uneven_row(table, timeline->column, times) : 0;
    if (row)
        warnings_add(warnings, "the times are uneven, first at %s %zu; the samples count as evenly spaced",
                     table->numbers ? "row" : "line",
                     table->numbers ? row + 1 : sheet_record(table->sheet, row)->line);
    free(times);
    return THS_OK;
}
