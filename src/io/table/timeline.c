#include "io/table/timeline.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* A step may differ from the usual one by this share: months do, and so do rounded times. */
#define UNEVEN 0.4
#define DAY 86400.0

#define TIME_NAMES "t time timestamp date datetime zeit temps tiempo year epoch elapsed seconds"
#define COUNTER_NAMES "index idx sample # record rec recno row scan seq sequence no no. nr nr."

/* In rising order of what a column says of the rows' times. */
enum role { ROLE_OTHER, ROLE_SIGNAL, ROLE_COUNTER, ROLE_AXIS, ROLE_TIME, ROLE_DATE };

struct steps {
    size_t rises, falls, ones, count;
};

static bool is_named(const struct table *table, size_t column, const char *words)
{
    char *name = table_name(table, column);
    struct cell word = {name, name ? strcspn(name, " ([_/") : 0};
    bool is_temperature = word.length == 1 && *name == 'T';
    bool found = word.length && !is_temperature && cell_is_among(word, words);
    free(name);
    return found;
}

static struct steps count_steps(const double *values, size_t rows)
{
    struct steps steps = {.count = rows - 1};
    for (size_t i = 1; i < rows; i++) {
        steps.rises += values[i] > values[i - 1];
        steps.falls += values[i] < values[i - 1];
        steps.ones += values[i] == values[i - 1] + 1;
    }
    return steps;
}

static bool is_in_order(struct steps steps)
{
    return !steps.rises || !steps.falls;
}

static bool nearly_always_moves(struct steps steps)
{
    return 10 * (steps.rises + steps.falls) >= 9 * steps.count;
}

/* A name is enough before the first signal, unless the values go up and down. After it, the values must bear
 * it out. */
static enum role role_of(const struct table *table, size_t column, bool is_leading, double *values)
{
    if (table_kind(table, column) != CELL_NUMBER)
        return table_kind(table, column) == CELL_TIME ? ROLE_DATE : ROLE_OTHER;
    bool is_read = table_numbers(table, column, values, 1, NULL) == THS_OK;
    struct steps steps = is_read ? count_steps(values, table->rows) : (struct steps){0};
    bool is_axis = steps.count > 1 && is_in_order(steps) && nearly_always_moves(steps);
    bool wanders = MIN(steps.rises, steps.falls) > 2 + steps.count / 4;
    if (((is_leading && !wanders) || is_axis) && is_named(table, column, TIME_NAMES))
        return ROLE_TIME;
    if (((is_leading || is_axis) && is_named(table, column, COUNTER_NAMES)) ||
        (steps.count > 3 && steps.ones == steps.count))
        return ROLE_COUNTER;
    return is_axis ? ROLE_AXIS : ROLE_SIGNAL;
}

/* Only the first column of numbers can be an axis without a name, and the last is a signal if no other is. */
static void assign_roles(struct timeline *timeline, const struct table *table, double *scratch)
{
    enum role best = ROLE_SIGNAL;
    size_t last_numbers = table->columns - 1, signals = 0, given = timeline->column;
    while (last_numbers > 0 && table_kind(table, last_numbers) != CELL_NUMBER)
        last_numbers--;
    for (size_t column = 0; column < table->columns; column++) {
        enum role role = table->rate > 0 ? ROLE_SIGNAL : role_of(table, column, !signals, scratch);
        bool is_needed = column == last_numbers && !signals,
             may_be_axis = !signals && best == ROLE_SIGNAL && given == SIZE_MAX;
        if (is_needed || (role == ROLE_AXIS && !may_be_axis))
            role = ROLE_SIGNAL;
        signals += timeline->is_signal[column] = role == ROLE_SIGNAL && column != given;
        bool is_better =
            role > best || (role == best && role == ROLE_TIME && !signals) ||
            (role == best && role == ROLE_DATE && timeline_dates_of(table, column) == timeline->column);
        if (is_better && given == SIZE_MAX) {
            timeline->column = column;
            best = role;
        }
    }
}

size_t timeline_dates_of(const struct table *table, size_t column)
{
    double seconds = DAY;
    if (!column || table_kind(table, column) != CELL_TIME || table_kind(table, column - 1) != CELL_TIME)
        return SIZE_MAX;
    cell_seconds(sheet_cell(table->sheet, 0, column), true, &seconds);
    return fabs(seconds) < DAY ? column - 1 : SIZE_MAX;
}

/* NaN if the cell is empty. False if it is a date that does not read in this order. */
static bool add_seconds(struct cell cell, bool day_first, double *sum)
{
    double seconds = NAN;
    bool is_read = cell_seconds(cell, day_first, &seconds);
    *sum += is_read ? seconds : NAN;
    return is_read || cell_kind(cell) != CELL_TIME;
}

/* A time of day without a date starts again at midnight. */
static bool read_dates(const struct table *table, size_t column, bool day_first, double *times)
{
    size_t dates = timeline_dates_of(table, column);
    double days = 0, last = NAN;
    for (size_t row = 0; row < table->rows; row++) {
        double time = 0;
        if (!add_seconds(sheet_cell(table->sheet, row, column), day_first, &time) ||
            (dates != SIZE_MAX && !add_seconds(sheet_cell(table->sheet, row, dates), day_first, &time)))
            return false;
        days += time >= 0 && last < DAY && time < last - DAY / 2 ? DAY : 0;
        last = isnan(time) ? last : time;
        times[row] = time + days;
    }
    return true;
}

/* Counts the rows whose step from the last is uneven, and gives the first. */
static size_t count_uneven(const double *times, size_t rows, double *steps, size_t *first)
{
    size_t count = 0, uneven = 0;
    for (size_t i = 1; i < rows; i++)
        if (!isnan(times[i] - times[i - 1]))
            steps[count++] = times[i] - times[i - 1];
    double usual = count ? select_rank(steps, count, count / 2) : 0;
    for (size_t i = rows; usual != 0 && i-- > 1;)
        if (fabs(times[i] - times[i - 1] - usual) > UNEVEN * fabs(usual)) {
            *first = i;
            uneven++;
        }
    return uneven;
}

/* Whether the day or the month comes first is not known. The order that runs more evenly wins, and then the
 * shorter. */
static bool read_dates_in_best_order(struct timeline *timeline, const struct table *table, double *scratch)
{
    double faults[2], spans[2], *times = timeline->times;
    size_t first, rows = table->rows;
    for (int day_first = 0; day_first < 2; day_first++) {
        bool is_read = read_dates(table, timeline->column, day_first, times);
        faults[day_first] = is_read && is_in_order(count_steps(times, rows))
                                ? (double)count_uneven(times, rows, scratch, &first)
                            : is_read ? (double)rows
                                      : INFINITY;
        spans[day_first] = fabs(times[rows - 1] - times[0]);
    }
    bool day_first = faults[0] == faults[1] ? spans[1] < spans[0] : faults[1] < faults[0];
    if (isfinite(faults[0] + faults[1]) && fabs(spans[0] - spans[1]) > 0)
        timeline->date_order = day_first ? "day first" : "month first";
    return read_dates(table, timeline->column, day_first, times);
}

/* NaN unless the number spells YYYYMMDD or YYYYMM. */
static double seconds_of_digits(double number)
{
    double digits = number < 1e7 ? 100 * number + 1 : number;
    if (!(digits >= 15000101 && digits < 23000000) || number != floor(number))
        return NAN;
    int date = (int)digits, month = date / 100 % 100, day = date % 100;
    if (month < 1 || month > 12 || day < 1 || day > 31)
        return NAN;
    return (double)timegm(&(struct tm){.tm_year = date / 10000 - 1900, .tm_mon = month - 1, .tm_mday = day});
}

static bool read_numbers(const struct table *table, size_t column, double *times)
{
    if (table_numbers(table, column, times, 1, NULL) != THS_OK)
        return false;
    bool are_dates = true;
    for (size_t row = 0; are_dates && row < table->rows; row++)
        are_dates = isnan(times[row]) || !isnan(seconds_of_digits(times[row]));
    for (size_t row = 0; are_dates && row < table->rows; row++)
        times[row] = seconds_of_digits(times[row]);
    return true;
}

/* Evenly between the known ones, and as the nearest at either end. False if none is known. */
static bool fill_gaps(double *times, size_t rows)
{
    size_t last = SIZE_MAX;
    for (size_t row = 0; row < rows; row++) {
        if (isnan(times[row]))
            continue;
        for (size_t gap = last + 1; gap < row; gap++)
            times[gap] = last == SIZE_MAX ? times[row]
                                          : times[last] + (times[row] - times[last]) * (double)(gap - last) /
                                                              (double)(row - last);
        last = row;
    }
    for (size_t row = last + 1; last != SIZE_MAX && row < rows; row++)
        times[row] = times[last];
    return last != SIZE_MAX;
}

/* Times that are too coarse to tell the rows apart, such as years for months, say nothing of their spacing.
 */
static bool read_times(struct timeline *timeline, const struct table *table, double *scratch,
                       struct warnings *warnings)
{
    double *times = timeline->times;
    if (timeline->column == SIZE_MAX) {
        for (size_t row = 0; table->rate > 0 && row < table->rows; row++)
            times[row] = (double)row / table->rate;
        return table->rate > 0;
    }
    bool is_read = table_kind(table, timeline->column) == CELL_TIME
                       ? read_dates_in_best_order(timeline, table, scratch)
                       : read_numbers(table, timeline->column, times);
    if (!is_read || !fill_gaps(times, table->rows) || !is_in_order(count_steps(times, table->rows))) {
        warnings_add(
            warnings,
            "the times in column %zu are unreadable or out of order, so the samples count as evenly spaced",
            timeline->column + 1);
        return false;
    }
    count_uneven(times, table->rows, scratch, &timeline->first_uneven);
    return nearly_always_moves(count_steps(times, table->rows));
}

ths_status timeline_find(struct timeline *timeline, const struct table *table, size_t column,
                         struct warnings *warnings, ths_error *error)
{
    *timeline = (struct timeline){column, alloc_bulk(table->rows, sizeof(double)),
                                  .is_signal = alloc_zeroed(table->columns, sizeof(bool))};
    double *scratch = alloc_bulk(table->rows, sizeof(double));
    bool has_room = scratch && timeline->times && timeline->is_signal;
    if (has_room)
        assign_roles(timeline, table, scratch);
    if (!has_room || !read_times(timeline, table, scratch, warnings)) {
        free(timeline->times);
        timeline->times = NULL;
    }
    free(scratch);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

void timeline_free(struct timeline *timeline)
{
    free(timeline->times);
    free(timeline->is_signal);
}
