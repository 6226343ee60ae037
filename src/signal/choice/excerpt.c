#include "signal/choice/excerpt.h"

#include "base/util.h"
#include "signal/noise.h"

#include <string.h>

/* A long signal's excerpt has BLOCKS blocks. Its age_parts are coarse, since it only chooses a model. */
enum { BLOCKS = 8, AGE_PARTS = 2 };

struct repetition {
    size_t last, repeats, longest;
};

/* A sample is informative if it says something of the noise. A long run of one value, from a sensor that is
 * stuck or saturated, would pass for a stretch without noise. */
static bool is_informative(const struct line *line, size_t i, struct repetition *run)
{
    if (!(line->weights[i] > 0))
        return false;
    bool repeats = rows_are_equal(line, i, run->last);
    *run = (struct repetition){i, repeats ? run->repeats + 1 : 1, run->longest};
    return run->repeats <= run->longest;
}

static size_t count_informative(const struct line *line, size_t longest_run)
{
    struct repetition run = {.longest = longest_run};
    size_t count = 0;
    for (size_t i = 0; i < line->length; i++)
        count += is_informative(line, i, &run);
    return count;
}

/* Where nearly every value starts a long run, as from a switch, runs are the signal and no fault. */
static size_t longest_informative_run(const struct line *line)
{
    return count_informative(line, LONGEST_RUN) > LONGEST_RUN / 2 * count_informative(line, 1) ? SIZE_MAX
                                                                                               : LONGEST_RUN;
}

bool excerpt_take(struct signal_excerpt *excerpt, const struct signal_series *series, size_t length,
                  struct arena *arena)
{
    const struct line *line = &series->line;
    struct repetition run = {.longest = longest_informative_run(line)};
    size_t informative = count_informative(line, run.longest), block = length / BLOCKS,
           channels = line->channels, taken = 0;
    size_t period = MAX(MAX(block, informative / BLOCKS), 1);
    length = MIN(informative, length);
    double *samples = arena_take(arena, length, channels * sizeof(double)),
           *weights = arena_take(arena, length, sizeof(double));
    double *links = arena_take(arena, length, sizeof(double)),
           *times = arena_take(arena, length, sizeof(double));
    if (arena->failed)
        return false;
    double softness = 0; /* This sums 1 / link since the last sample that was taken. */
    for (size_t i = 0, seen = 0; i < line->length && taken < length; i++) {
        softness += line->links ? 1 / line->links[i] : 1;
        if (is_informative(line, i, &run) && seen++ % period < block) {
            memcpy(samples + taken * channels, line->samples + i * channels, channels * sizeof(double));
            weights[taken] = line->weights[i];
            links[taken] = 1 / softness;
            softness = 0;
            times[taken++] = series_time(series->times, i);
        }
    }

    /* The excerpt has no minimum length, so that an outlier can be set apart, and does not pass for noise. */
    *excerpt = (struct signal_excerpt){
        {taken, channels, samples, weights, .min_length = 1, .links = links, .age_parts = AGE_PARTS},
        times,
        informative > length ? BLOCKS - 1 : 0};
    return true;
}
