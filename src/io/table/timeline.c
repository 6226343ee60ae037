#include "io/table/timeline.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* A step may differ from the usual one by this share, as months and rounded times do. It was set by
 * judgement, well under the 1 that a missing row gives. */
#define UNEVEN 0.4
#define DAY 86400.0

#define TIME_NAMES "t time timestamp stamp date datetime zeit temps tiempo year epoch elapsed seconds"
#define COUNTER_NAMES "index idx sample # record rec recno row scan seq sequence no no. nr nr."

/* A later role says more about the rows' times than an earlier one. */
enum column_role { ROLE_OTHER, ROLE_SIGNAL, ROLE_COUNTER, ROLE_AXIS, ROLE_TIME, ROLE_DATE };

struct steps {
    size_t rises, falls, ones, count;
};

static bool is_named(const struct table *table, size_t column, const char *words)
{
    char *name = table_name(table, column);
    struct cell word = {name, name ? strcspn(name, " ([_/") : 0};
    bool is_temperature = word.length == 1 && *name == 'T';
    bool found = word.length && !is_temperature && cell_is_among(word, words);
    alloc_free(name);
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

/* Returns NaN unless the number spells YYYYMM, and then any of DD, hh, mm and ss in turn. */
static double seconds_of_digits(double number)
{
    if (!(number >= 1e5 && number < 1e14) || number != floor(number))
        return NAN;
    int64_t digits = (int64_t)(number < 1e6 ? 100 * number + 1 : number);
    while (digits < 10000000000000)
        digits *= 100;
    int parts[6];
    for (size_t i = COUNT(parts); i-- > 0; digits /= 100)
        parts[i] = (int)(i ? digits % 100 : digits);
    bool is_date = parts[0] >= 1500 && parts[0] < 2300 && parts[1] >= 1 && parts[1] <= 12 && parts[2] >= 1 &&
                   parts[2] <= 31;
    if (!is_date || parts[3] > 24 || parts[4] > 59 || parts[5] > 60)
        return NAN;
    return seconds_since_1970(&(struct tm){.tm_year = parts[0] - 1900,
                                           .tm_mon = parts[1] - 1,
                                           .tm_mday = parts[2],
                                           .tm_hour = parts[3],
                                           .tm_min = parts[4],
                                           .tm_sec = parts[5]});
}

static double seconds_of_short_digits(double number)
{
    const double first_old_year = 69; /* POSIX puts 69 to 99 in the 1900s. */
    bool fits = number >= 101 && number < 1e6;
    return fits ? seconds_of_digits(number + (number < first_old_year * 1e4 ? 2e7 : 1.9e7)) : NAN;
}

static double seconds_of_ordinal(double number)
{
    double year = floor(number / 1000), day = number - 1000 * year;
    bool fits = year >= 1500 && year < 2300 && day >= 1 && day <= 366 && day == floor(day);
    return fits ? seconds_of_digits(year * 1e4 + 101) + (day - 1) * DAY : NAN;
}

/* Ten digits that would lie before the year 1900 are the seconds since 1970. */
static bool spell_dates(const double *values, size_t rows)
{
    for (size_t row = 0; row < rows; row++)
        if (!isnan(values[row]) && isnan(seconds_of_digits(values[row])))
            return false;
    bool may_be_seconds = values[0] >= 1e9 && values[0] < 1.9e9;
    return !may_be_seconds;
}

/* Before the first signal, a column's name decides its role, unless the values go up and down. After that
 * signal, the values must bear the name out. */
static enum column_role role_of(const struct table *table, size_t column, bool is_leading, double *values)
{
    if (table_kind(table, column) != CELL_NUMBER)
        return table_kind(table, column) == CELL_TIME ? ROLE_DATE : ROLE_OTHER;
    bool is_read = table_numbers(table, column, values, 1, NULL) == THS_OK;
    struct steps steps = is_read ? count_steps(values, table->rows) : (struct steps){0};
    bool is_axis = steps.count > 1 && is_in_order(steps) && nearly_always_moves(steps);
    bool wanders = MIN(steps.rises, steps.falls) > 2 + steps.count / 4;
    bool has_dates = is_leading && is_axis && values[0] >= 1e7 && spell_dates(values, table->rows);
    if (has_dates || (((is_leading && !wanders) || is_axis) && is_named(table, column, TIME_NAMES)))
        return ROLE_TIME;
    if (((is_leading || is_axis) && is_named(table, column, COUNTER_NAMES)) ||
        (steps.count > 3 && steps.ones == steps.count))
        return ROLE_COUNTER;
    return is_axis ? ROLE_AXIS : ROLE_SIGNAL;
}

/* Only the first column of numbers can be an axis without a name, and the last is a signal if no other is. */
static void assign_roles(struct timeline *timeline, const struct table *table, size_t ignored,
                         double *scratch)
{
    enum column_role best = ROLE_SIGNAL;
    size_t last_numbers = table->columns - 1, signals = 0, given = timeline->column;
    while (last_numbers > 0 && (table_kind(table, last_numbers) != CELL_NUMBER || last_numbers == ignored))
        last_numbers--;
    for (size_t column = 0; column < table->columns; column++) {
        if (column == ignored)
            continue;
        enum column_role role = table->rate > 0 ? ROLE_SIGNAL : role_of(table, column, !signals, scratch);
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
    cell_seconds(sheet_cell(table->sheet, 0, column), DAY_FIRST, &seconds);
    return fabs(seconds) < DAY ? column - 1 : SIZE_MAX;
}

/* An empty cell makes the sum NaN. Returns false for a date that does not read in this order. */
static bool add_seconds(struct cell cell, enum date_order order, double *sum)
{
    double seconds = NAN;
    bool is_read = cell_seconds(cell, order, &seconds);
    *sum += is_read ? seconds : NAN;
    return is_read || cell_kind(cell) != CELL_TIME;
}

/* A time of day without a date starts again at midnight. */
static bool read_dates(const struct table *table, size_t column, enum date_order order, double *times)
{
    size_t dates = timeline_dates_of(table, column);
    double days = 0, last = NAN;
    for (size_t row = 0; row < table->rows; row++) {
        double time = 0;
        if (!add_seconds(sheet_cell(table->sheet, row, column), order, &time) ||
            (dates != SIZE_MAX && !add_seconds(sheet_cell(table->sheet, row, dates), order, &time)))
            return false;
        days += time >= 0 && last < DAY && time < last - DAY / 2 ? DAY : 0;
        last = isnan(time) ? last : time;
        times[row] = time + days;
    }
    return true;
}

struct spacing {
    double usual_step;
    size_t uneven, first_uneven; /* An uneven row's step from the last is not the usual one. */
};

static struct spacing spacing_of(const double *times, size_t rows, double *steps)
{
    size_t count = 0;
    for (size_t i = 1; i < rows; i++)
        if (!isnan(times[i] - times[i - 1]))
            steps[count++] = times[i] - times[i - 1];
    double usual = count ? select_rank(steps, count, count / 2) : 0;
    struct spacing spacing = {.usual_step = usual};
    for (size_t i = rows; usual != 0 && i-- > 1;)
        if (fabs(times[i] - times[i - 1] - usual) > UNEVEN * fabs(usual)) {
            spacing.first_uneven = i;
            spacing.uneven++;
        }
    return spacing;
}

/* Takes the order of day, month and year that gives the most even steps, and then the shortest span. */
static bool read_dates_in_best_order(struct timeline *timeline, const struct table *table, double *scratch)
{
    static const char *const names[] = {
        [MONTH_FIRST] = "month first", [DAY_FIRST] = "day first", [YEAR_FIRST] = "year first"};
    double *times = timeline->times, least_span = INFINITY;
    size_t rows = table->rows, least_faults = SIZE_MAX;
    enum date_order best = MONTH_FIRST;
    bool is_open = false;
    for (enum date_order order = 0; order < DATE_ORDERS; order++) {
        if (!read_dates(table, timeline->column, order, times))
            continue;
        size_t faults =
            is_in_order(count_steps(times, rows)) ? spacing_of(times, rows, scratch).uneven : rows;
        double span = fabs(times[rows - 1] - times[0]);
        is_open |= least_faults != SIZE_MAX && fabs(span - least_span) > 0;
        if (faults < least_faults || (faults == least_faults && span < least_span)) {
            best = order;
            least_faults = faults;
            least_span = span;
        }
    }
    timeline->has_dates = true;
    timeline->date_order = is_open ? names[best] : NULL;
    return read_dates(table, timeline->column, best, times);
}

typedef double date_reader(double number);

/* Reads the numbers into `dates` with `read`. Returns the count of uneven steps, or SIZE_MAX if a number is
 * no date. */
static size_t faults_as_dates(date_reader *read, const double *numbers, size_t rows, double *dates,
                              double *scratch)
{
    for (size_t row = 0; row < rows; row++)
        if (isnan(dates[row] = read(numbers[row])) && !isnan(numbers[row]))
            return SIZE_MAX;
    return is_in_order(count_steps(dates, rows)) ? spacing_of(dates, rows, scratch).uneven : SIZE_MAX;
}

/* YYMMDD and YYYYDDD could be any count. They are dates only if that makes the steps more even, or if the
 * column is named so and nothing else speaks against it. */
static bool read_numbers(struct timeline *timeline, const struct table *table, double *scratch)
{
    static date_reader *const others[] = {seconds_of_short_digits, seconds_of_ordinal};
    size_t rows = table->rows, column = timeline->column;
    double *times = timeline->times, *dates = scratch + rows;
    if (table_numbers(table, column, times, 1, NULL) != THS_OK)
        return false;
    date_reader *best = spell_dates(times, rows) ? seconds_of_digits : NULL;
    size_t least = best ? faults_as_dates(best, times, rows, dates, scratch)
                        : spacing_of(times, rows, scratch).uneven + is_named(table, column, "date datum");
    for (size_t i = 0; i < COUNT(others); i++) {
        size_t faults = faults_as_dates(others[i], times, rows, dates, scratch);
        best = faults < least ? others[i] : best;
        least = MIN(faults, least);
    }
    for (size_t row = 0; best && row < rows; row++)
        times[row] = best(times[row]);
    timeline->has_dates = best;
    return true;
}

/* Interpolates missing times linearly, and repeats the nearest at either end. Returns false if none is
 * known. */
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

/* Times that are too coarse to tell the rows apart, such as years for months, give no spacing. */
static bool read_times(struct timeline *timeline, const struct table *table, double *scratch,
                       struct warnings *warnings)
{
    double *times = timeline->times;
    if (timeline->column == SIZE_MAX) {
        for (size_t row = 0; table->rate > 0 && row < table->rows; row++)
            times[row] = (double)row / table->rate;
        timeline->usual_step = table->rate > 0 ? 1 / table->rate : 0;
        return table->rate > 0;
    }
    bool is_read = table_kind(table, timeline->column) == CELL_TIME
                       ? read_dates_in_best_order(timeline, table, scratch)
                       : read_numbers(timeline, table, scratch);
    if (!is_read || !fill_gaps(times, table->rows) || !is_in_order(count_steps(times, table->rows))) {
        warnings_add(
            warnings,
            "the times in column %zu are unreadable or out of order, so the samples count as evenly spaced",
            timeline->column + 1);
        return false;
    }
    struct spacing spacing = spacing_of(times, table->rows, scratch);
    timeline->first_uneven = spacing.first_uneven;
    timeline->usual_step = spacing.usual_step;
    return nearly_always_moves(count_steps(times, table->rows));
}

ths_status timeline_find(struct timeline *timeline, const struct table *table, size_t column, size_t ignored,
                         struct warnings *warnings, ths_error *error)
{
    *timeline = (struct timeline){column, alloc_bulk(table->rows, sizeof(double)),
                                  .is_signal = alloc_zeroed(table->columns, sizeof(bool))};
    double *scratch = alloc_bulk(table->rows, 2 * sizeof(double));
    bool has_room = scratch && timeline->times && timeline->is_signal;
    if (has_room)
        assign_roles(timeline, table, ignored, scratch);
    if (!has_room || !read_times(timeline, table, scratch, warnings)) {
        alloc_free(timeline->times);
        timeline->times = NULL;
    }
    alloc_free(scratch);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

void timeline_free(struct timeline *timeline)
{
    alloc_free(timeline->times);
    alloc_free(timeline->is_signal);
}
