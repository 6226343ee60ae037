#include "signal/noise.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>

/* The smallest step is the resolution if it occurs this often, or twice where steps over 1.5 times as large
 * occur too. The constants here were set by judgement, to tell rounded noise from a clean signal. */
enum { RECURRENCES = 6 };

/* The noise of a clean signal counts as at least CLEAN_FLOOR times a step. That is the least step if some
 * steps are 0, and otherwise the step at the quantile LARGE_RANK. */
#define CLEAN_FLOOR 1e-3
#define LARGE_RANK 0.75

/* `steps` receives the differences between known neighbours, and the result is their number. */
static size_t list_steps(const struct line *line, size_t channel, double *steps)
{
    size_t count = 0;
    for (size_t i = 0, last = SIZE_MAX; i < line->length; i++) {
        if (!(line->weights[i] > 0))
            continue;
        if (last != SIZE_MAX)
            steps[count++] =
                line->samples[i * line->channels + channel] - line->samples[last * line->channels + channel];
        last = i;
    }
    return count;
}

/* This struct summarises the sizes of some steps, or of the differences between steps. */
struct sizes {
    double least, largest;     /* The least size is the least that is not negligible. */
    size_t zeros, recurrences; /* So many sizes are negligible, and so many are within 1% of the least. */
};

static struct sizes sizes_of(const double *steps, size_t count, bool of_changes, double negligible)
{
    struct sizes sizes = {.least = INFINITY};
    for (size_t i = of_changes; i < count; i++) {
        double size = fabs(steps[i] - (of_changes ? steps[i - 1] : 0));
        sizes.least = size > negligible ? MIN(sizes.least, size) : sizes.least;
        sizes.largest = MAX(sizes.largest, size);
        sizes.zeros += size <= negligible;
    }
    for (size_t i = of_changes; i < count; i++) {
        double size = fabs(steps[i] - (of_changes ? steps[i - 1] : 0));
        sizes.recurrences += size > negligible && size < 1.01 * sizes.least;
    }
    return sizes;
}

static bool are_quantised(struct sizes sizes)
{
    return sizes.zeros && sizes.recurrences >= (sizes.largest > 1.5 * sizes.least ? 2 : RECURRENCES);
}

/* The steps are replaced by their sizes, in any order. */
static double size_at_rank(double *steps, size_t count, double rank)
{
    for (size_t i = 0; i < count; i++)
        steps[i] = fabs(steps[i]);
    return count ? select_rank(steps, count, (size_t)(rank * (double)(count - 1))) : 0;
}

/* If the smallest step recurs it is the instrument's resolution, whose rounding is noise. Where no step is 0,
 * the differences between steps show the resolution. A signal without one may be clean, and its floor only
 * keeps the arithmetic sound. */
static double floor_of(double *steps, size_t count)
{
    struct sizes sizes = sizes_of(steps, count, false, 0);
    if (isinf(sizes.least))
        return 1;
    if (sizes.zeros)
        return sizes.least * (are_quantised(sizes) ? 1 / sqrt(12) : CLEAN_FLOOR);
    struct sizes changes = sizes_of(steps, count, true, CLEAN_FLOOR * sizes.least);
    double rounding = are_quantised(changes) ? MIN(changes.least, sizes.least) / sqrt(12) : 0;
    return fmax(rounding, CLEAN_FLOOR * size_at_rank(steps, count, LARGE_RANK));
}

struct step_noise noise_of_steps(const struct line *line, size_t channel, double *scratch)
{
    size_t count = list_steps(line, channel, scratch);
    double floor = floor_of(scratch, count);
    return (struct step_noise){fmax(floor, size_at_rank(scratch, count, 0.5) / (MEDIAN_OF_NORMAL * sqrt(2))),
                               floor};
}

struct step_noise noise_of_all_steps(const struct line *line, double *scratch)
{
    struct step_noise sum = {0};
    for (size_t c = 0; c < line->channels; c++) {
        struct step_noise noise = noise_of_steps(line, c, scratch);
        sum.deviation += square(noise.deviation) / (double)line->channels;
        sum.floor += square(noise.floor) / (double)line->channels;
    }
    return (struct step_noise){sqrt(sum.deviation), sqrt(sum.floor)};
}

double noise_of_second_differences(const struct line *line, double *scratch)
{
    size_t channels = line->channels, count = MAX(line->length, 2) - 2;
    double variance = 0;
    for (size_t c = 0; count && c < channels; c++) {
        for (size_t i = 0; i < count; i++) {
            const double *sample = line->samples + i * channels + c;
            scratch[i] =
                line->weights[i + 1] * square(sample[0] - 2 * sample[channels] + sample[2 * channels]) / 6;
        }
        variance += select_rank(scratch, count, count / 2) / square(MEDIAN_OF_NORMAL) / (double)channels;
    }
    return variance;
}

double noise_price(double samples, size_t channels)
{
    double extra = (double)channels - 1, log_n = log(fmax(samples, 2));
    return (1 + 2 * log_n + extra + 2 * sqrt(extra * log_n)) * (1 + 3 / samples);
}

double line_known_samples(const struct line *line)
{
    size_t known = 0;
    for (size_t i = 0; i < line->length; i++)
        known += line->weights[i] > 0;
    return (double)known;
}
