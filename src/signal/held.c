#include "signal/held.h"

#include "base/util.h"

/* A hold lasts at most LONGEST_HOLD rows, and is believed only from FEWEST_READINGS runs of equal values. All
 * limits here were set by judgement, to tell a slow sensor from a signal that rests. */
enum { LONGEST_HOLD = 30, FEWEST_READINGS = 20 };

/* Each limit is a share of all runs. In a held series most runs have the hold's length or one more, and few
 * are shorter; equal readings make longer runs. A switch is told by runs that return to the last value but
 * one. */
#define LEAST_REGULAR 0.6
#define MOST_SHORT 0.05
#define MOST_RETURNING 0.5

struct run_counts {
    size_t count, returning;
    size_t by_length[LONGEST_HOLD + 2];
};

static size_t end_of_run(const struct line *line, size_t start)
{
    size_t end = start + 1;
    while (end < line->length && line->weights[end] > 0 && line->weights[start] > 0 &&
           rows_are_equal(line, start, end))
        end++;
    return end;
}

static struct run_counts count_runs(const struct line *line)
{
    struct run_counts runs = {0};
    for (size_t start = 0, end, last = 0, last_but_one = 0; start < line->length; start = end) {
        end = end_of_run(line, start);
        if (!(line->weights[start] > 0))
            continue;
        runs.returning += runs.count++ >= 2 && rows_are_equal(line, start, last_but_one);
        if (end - start < COUNT(runs.by_length))
            runs.by_length[end - start]++;
        last_but_one = last;
        last = start;
    }
    return runs;
}

/* The hold is the shorter of the two lengths that most runs have, since the rates need not divide. The result
 * is 0 if nothing is held. */
static size_t hold_of(const struct run_counts *runs)
{
    double count = (double)runs->count;
    size_t hold = 1, shorter = 0;
    while (hold < LONGEST_HOLD && (double)(shorter + runs->by_length[hold]) <= MOST_SHORT * count)
        shorter += runs->by_length[hold++];
    bool is_regular = (double)(runs->by_length[hold] + runs->by_length[hold + 1]) >= LEAST_REGULAR * count;
    bool is_switch = (double)runs->returning > MOST_RETURNING * count;
    return hold > 1 && runs->count >= FEWEST_READINGS && is_regular && !is_switch ? hold : 0;
}

size_t held_leave_out(struct signal_series *series)
{
    struct run_counts runs = count_runs(&series->line);
    size_t hold = hold_of(&runs), count = 0;
    for (size_t start = 0, end; hold && start < series->line.length; start = end) {
        end = end_of_run(&series->line, start);
        for (size_t row = start + 1; row < end; row++)
            if ((row - start) % hold != 0 || row + hold > end) {
                series->weights[row] = 0;
                count++;
            }
    }
    return count;
}
