#include "signal/noise.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>

enum { RECURRENCES = 6 };

/* The sizes of the steps between known neighbours. */
static size_t list_steps(const struct line *line, size_t channel, double *steps)
{
    size_t count = 0;
    for (size_t i = 0, last = SIZE_MAX; i < line->length; i++) {
        if (!(line->weights[i] > 0))
            continue;
        if (last != SIZE_MAX)
            steps[count++] = fabs(line->samples[i * line->channels + channel] -
                                  line->samples[last * line->channels + channel]);
        last = i;
    }
    return count;
}

/* If the smallest step recurs it is the instrument's resolution, whose rounding is noise. If not, the signal
 * may be clean, and the floor only keeps the arithmetic sound. */
static double floor_of(const double *steps, size_t count)
{
    double least = INFINITY, largest = 0;
    size_t recurrences = 0;
    for (size_t i = 0; i < count; i++) {
        least = steps[i] > 0 ? MIN(least, steps[i]) : least;
        largest = MAX(largest, steps[i]);
    }
    for (size_t i = 0; i < count; i++)
        recurrences += steps[i] > 0 && steps[i] < 1.01 * least;
    bool quantised = recurrences >= (largest > 1.5 * least ? 2 : RECURRENCES);
    return isinf(least) ? 1 : quantised ? least / sqrt(12) : least / 1000;
}

struct step_noise noise_of_steps(const struct line *line, size_t channel, double *scratch)
{
    size_t count = list_steps(line, channel, scratch);
    double floor = floor_of(scratch, count);
    double median = count ? select_rank(scratch, count, (count - 1) / 2) : 0;
    return (struct step_noise){fmax(floor, median / (MEDIAN_OF_NORMAL * sqrt(2))), floor};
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
