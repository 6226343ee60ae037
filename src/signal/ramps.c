#include "signal/ramps.h"

#include "base/util.h"

#include <string.h>

/* A ramp joins jumps within LONGEST_RAMP rows, and goes on for one of the reaches, in rows, on either side.
 * Ramps at most LONGEST_REST rows apart are one response. The first JUMPS_JUDGED jumps tell whether most,
 * which is over two thirds, are sharp. These counts were set by judgement. */
enum { LONGEST_REACH = 16, LONGEST_REST = 3, JUMPS_JUDGED = 200 };
static const size_t reaches[] = {0, 1, 2, 3, 4, 6, 8, 11, LONGEST_REACH};

/* A ramp costs this share of a jump's price, since the ramp is the best of some 80 lengths and places. The
 * prices here were chosen on synthetic signals. */
#define RAMP_PRICE 0.5
#define BRIEF_RAMP_PRICE 0.35 /* A ramp of one row costs this share. */

/* An instrument is slow at all its jumps. Where most are sharp, several that lie close together are more
 * likely steps, and a ramp saves only this share of their price. */
#define SAVING_AMONG_SHARP 0.3

/* The fit's rows from `start` up to `end` lie on the line between the two rows outside them. */
struct jump_ramp {
    size_t start, end, jumps;
    double gain;
};

/* A group holds the jumps from row `first` to row `last`, and the rows that their ramp may take. */
struct jump_group {
    size_t first, last, jumps, least_start, last_end;
    double saving; /* A ramp saves this share of the price of the jumps that it replaces. */
};

static double on_ramp(const struct signal_series *series, struct jump_ramp ramp, size_t row, size_t c)
{
    size_t channels = series->line.channels;
    double from = series->x[(ramp.start - 1) * channels + c], to = series->x[ramp.end * channels + c];
    return from + (to - from) * (double)(row + 1 - ramp.start) / (double)(ramp.end + 1 - ramp.start);
}

static double gain_of(const struct signal_series *series, struct jump_ramp ramp, double calm_weight)
{
    const struct line *line = &series->line;
    double gain = 0;
    for (size_t row = ramp.start; row < ramp.end; row++)
        for (size_t c = 0; line->weights[row] > 0 && c < line->channels; c++) {
            double sample = line->samples[row * line->channels + c];
            gain +=
                MAX(line->weights[row], calm_weight) * (square(sample - series->x[row * line->channels + c]) -
                                                        square(sample - on_ramp(series, ramp, row, c)));
        }
    return gain / (double)line->channels;
}

/* The net price is in units of a jump's price. Any instrument may take one sample in the middle of a jump. */
static double net_price(struct jump_ramp ramp, struct jump_group group)
{
    double replaced = (double)(group.jumps - 1);
    return ramp.end == ramp.start + 1 ? BRIEF_RAMP_PRICE - replaced : RAMP_PRICE - group.saving * replaced;
}

static double largest(const double *values, size_t from, size_t to)
{
    double most = 0;
    for (size_t i = from; i < to; i++)
        most = MAX(most, values[i]);
    return most;
}

/* A steep ramp's own steps pass for a noisy stretch, so it is judged by the noise on either side. */
static struct jump_ramp best_ramp(const struct signal_series *series, struct jump_group group,
                                  struct jump_ramp best)
{
    double before = largest(series->weights, group.least_start - 1, group.first),
           after = largest(series->weights, group.last, group.last_end + 1);
    for (size_t i = 0; i < COUNT(reaches) && group.least_start + reaches[i] <= group.first; i++)
        for (size_t j = 0; j < COUNT(reaches) && group.last + reaches[j] <= group.last_end; j++) {
            struct jump_ramp ramp = {group.first - reaches[i], group.last + reaches[j], group.jumps, 0};
            ramp.gain =
                gain_of(series, ramp, MIN(before, after)) - net_price(ramp, group) * series->line.kappa;
            best = ramp.gain > best.gain ? ramp : best;
        }
    return best;
}

static size_t next_jump(const uint8_t *starts, size_t after, size_t length)
{
    const uint8_t *found = memchr(starts + after + 1, 1, length - after - 1);
    return found ? (size_t)(found - starts) : length;
}

static bool go_one_way(const struct signal_series *series, size_t one, size_t other)
{
    size_t channels = series->line.channels;
    const double *x = series->x;
    double product = 0;
    for (size_t c = 0; c < channels; c++)
        product += (x[one * channels + c] - x[(one - 1) * channels + c]) *
                   (x[other * channels + c] - x[(other - 1) * channels + c]);
    return product > 0;
}

/* The result is the best ramp that begins with the jump at `first`, and lies after the row `settled`. Its
 * gain is 0 if no ramp pays. */
static struct jump_ramp best_ramp_from(const struct signal_series *series, const uint8_t *starts,
                                       size_t first, size_t settled, double saving)
{
    size_t length = series->line.length;
    struct jump_group group = {first, first, 1, MAX(settled + 1 + LONGEST_REACH, first) - LONGEST_REACH,
                               .saving = saving};
    for (struct jump_ramp best = {0};; group.jumps++) {
        size_t next = next_jump(starts, group.last, length);
        group.last_end = MIN(next - 1, group.last + LONGEST_REACH);
        best = best_ramp(series, group, best);
        if (next == length || next > first + LONGEST_RAMP || !go_one_way(series, first, next))
            return best;
        group.last = next;
    }
}

static void lay_ramp(const struct signal_series *series, struct line_solver *solver, struct jump_ramp ramp)
{
    for (size_t row = ramp.start; row < ramp.end; row++)
        for (size_t c = 0; c < series->line.channels; c++)
            series->x[row * series->line.channels + c] = on_ramp(series, ramp, row, c);
    memset(solver->starts + ramp.start, 0, ramp.end + 1 - ramp.start);
    solver->starts[(ramp.start + ramp.end) / 2] = 1;
    solver->jump_count -= ramp.jumps - 1;
}

static bool are_mostly_sharp(const struct signal_series *series, const uint8_t *starts)
{
    size_t length = series->line.length, sharp = 0, slow = 0;
    for (size_t first, end = 0;
         sharp + slow < JUMPS_JUDGED && (first = next_jump(starts, end, length)) < length;) {
        struct jump_ramp ramp = best_ramp_from(series, starts, first, end, 1);
        *(ramp.gain > 0 ? &slow : &sharp) += 1;
        end = ramp.gain > 0 ? ramp.end : first;
    }
    return sharp > 2 * slow;
}

size_t ramps_fit(const struct signal_series *series, struct line_solver *solver)
{
    size_t length = series->line.length, count = 0;
    double saving = are_mostly_sharp(series, solver->starts) ? SAVING_AMONG_SHARP : 1;
    struct jump_ramp last = {0};
    for (size_t first, last_jump = 0; (first = next_jump(solver->starts, last.end, length)) < length;) {
        struct jump_ramp ramp = best_ramp_from(series, solver->starts, first, last.end, saving);
        if (!(ramp.gain > 0))
            ramp = (struct jump_ramp){first, first, 1, 0};
        size_t middle = (ramp.start + ramp.end) / 2;
        lay_ramp(series, solver, ramp);

        /* A curved response is several ramps without a rest between them, and has only one jump. */
        bool goes_on =
            last_jump && ramp.start <= last.end + LONGEST_REST && go_one_way(series, last_jump, middle);
        if (goes_on && (ramp.gain > 0 || last.gain > 0)) {
            solver->starts[middle] = 0;
            solver->jump_count--;
        } else {
            count += ramp.gain > 0;
            last_jump = middle;
        }
        last = ramp;
    }
    return count;
}
