#include "signal/trend/bins.h"

/* The result is false if memory runs out. The caller frees the arena in any case. */
bool bins_make(struct bins *bins, const struct track *track, size_t rows_a_bin)
{
    const struct line *line = track->line;
    size_t count = divide_up(line->length, rows_a_bin), channels = line->channels;
    *bins = (struct bins){.rows_a_bin = rows_a_bin};
    double *samples = arena_take(&bins->arena, count, channels * sizeof(double)),
           *weights = arena_take(&bins->arena, count, sizeof(double)),
           *links = arena_take(&bins->arena, count, sizeof(double)),
           *times = arena_take(&bins->arena, count, sizeof(double));
    bins->line = (struct line){count, channels, samples, weights, .links = links};
    bins->track = (struct track){&bins->line, times, track->course, arena_take(&bins->arena, count, 1)};
    if (bins->arena.failed)
        return false;
    for (size_t row = 0; row < line->length; row++) {
        size_t bin = row / rows_a_bin;
        weights[bin] += line->weights[row];
        double share = weights[bin] > 0 ? line->weights[row] / weights[bin] : 1;
        for (size_t c = 0; c < channels; c++)
            samples[bin * channels + c] +=
                share * (track_sample(track, row)[c] - samples[bin * channels + c]);
        times[bin] += share * (series_time(track->times, row) - times[bin]);
        links[bin] += line->links ? 1 / line->links[row] : 1;
        bins->track.breaks[bin] |= track->breaks[row];
    }
    for (size_t bin = 0; bin < count; bin++)
        links[bin] = 1 / links[bin];
    return true;
}

/* Each bin's breaks go to its first row with weight. With `keeps_breaks`, a bin whose rows already have a
 * break adds none. */
void bins_hand_back(const struct bins *bins, const struct track *track, bool keeps_breaks)
{
    const struct line *line = track->line;
    if (!keeps_breaks)
        memset(track->breaks, 0, line->length);
    for (size_t bin = 0; bin < bins->line.length; bin++) {
        size_t first = bin * bins->rows_a_bin, end = MIN(first + bins->rows_a_bin, line->length);
        unsigned breaks = bins->track.breaks[bin];
        for (size_t row = first; breaks && row < end; row++)
            breaks = track->breaks[row] ? 0 : breaks;
        while (first + 1 < end && !(line->weights[first] > 0))
            first++;
        track->breaks[first] |= (uint8_t)breaks;
    }
}
