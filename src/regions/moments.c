#include "regions/moments.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>

size_t moments_bytes(size_t regions, size_t channels)
{
    return size_product(regions + 1, (2 * channels + 2) * sizeof(double));
}

static void weigh_rims(const struct partition *partition, size_t y, double rim_weight, double *weights)
{
    size_t width = partition->width;
    const uint32_t *row = partition->labels + y * width;
    const uint32_t *above = y > 0 ? row - width : row, *below = y + 1 < partition->height ? row + width : row;
    for (size_t x = 0; x < width; x++) {
        x = partition_next_rim(partition, x, y);
        if (row[x] != above[x] || row[x] != below[x] || row[x] != row[x - (x > 0)] ||
            row[x] != row[x + (x + 1 < width)])
            weights[x] *= rim_weight;
    }
}

/* A run has the pixels of one label in a row. Its first pixel has weight. */
struct label_run {
    uint32_t label;
    const double *colours, *weights;
    size_t length;
};

/* Sums the differences from the run's first pixel, and joins them by Chan's update, so that no digits are
 * lost to a large mean. `variances` holds sums of squares until the end. Returns the run's mass. */
INLINE double add_channels(struct moments *self, struct label_run run, size_t first, int count)
{
    const double *origin = run.colours + first, *colour = origin;
    double mass = 0, sums[MAX_CHANNELS] = {0}, squares[MAX_CHANNELS] = {0};
    for (size_t i = 0; i < run.length; i++, colour += self->channels) {
        mass += run.weights[i];
        UNROLLED
        for (int c = 0; c < count; c++) {
            double difference = colour[c] - origin[c];
            sums[c] += run.weights[i] * difference;
            squares[c] += run.weights[i] * difference * difference;
        }
    }
    double before = self->masses[run.label], share = mass / (before + mass);
    double *means = moments_mean(self, run.label) + first,
           *totals = self->variances + run.label * self->channels + first;
    for (int c = 0; c < count; c++) {
        double offset = sums[c] / mass, step = origin[c] + offset - means[c];
        totals[c] += fmax(squares[c] - offset * sums[c], 0) + before * share * square(step);
        means[c] += share * step;
    }
    return mass;
}

static void add_run(struct moments *self, struct label_run run)
{
    double mass = 0;
    for (size_t first = 0; first < self->channels; first += MAX_CHANNELS)
        mass = FOR_CHANNELS(self->channels - first, add_channels, self, run, first);
    self->masses[run.label] += mass;
}

static void add_row(struct moments *self, const uint32_t *labels, size_t width, const double *colours,
                    const double *weights)
{
    for (size_t x = 0, end; x < width; x = end) {
        end = labels_run_end(labels, x, width);
        self->pixels[labels[x]] += end - x;
        while (x < end && weights[x] == 0)
            x++;
        if (x < end)
            add_run(self, (struct label_run){labels[x], colours + x * self->channels, weights + x, end - x});
    }
}

ths_status moments_measure(struct moments *moments, const struct partition *partition,
                           const struct source *source, double rim_weight, ths_error *error)
{
    size_t channels = (size_t)source->colour.channels, labels = partition->count + 1,
           width = partition->width;
    *moments = (struct moments){
        channels, alloc_zeroed(labels, sizeof(size_t)), alloc_zeroed(labels, sizeof(double)),
        alloc_zeroed(labels, channels * sizeof(double)), alloc_zeroed(labels, channels * sizeof(double))};
    double *weights = alloc_bulk(source_row_doubles(source), sizeof *weights);
    bool has_room = moments->pixels && moments->masses && moments->means && moments->variances && weights;
    for (size_t y = 0; has_room && y < partition->height; y++) {
        source_read_row(source, y, weights + width, weights);
        if (rim_weight != 1)
            weigh_rims(partition, y, rim_weight, weights);
        add_row(moments, partition->labels + y * width, width, weights + width, weights);
    }
    for (size_t i = 0; has_room && i < labels * channels; i++)
        if (moments->masses[i / channels] > 0)
            moments->variances[i] /= moments->masses[i / channels];
    alloc_free(weights);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

void moments_free(struct moments *moments)
{
    alloc_free(moments->pixels);
    alloc_free(moments->masses);
    alloc_free(moments->means);
    alloc_free(moments->variances);
    *moments = (struct moments){0};
}
