#include "regions/moments.h"

#include "base/alloc.h"
#include "base/util.h"

size_t moments_bytes(size_t regions, size_t channels)
{
    return size_product(regions + 1, (2 * channels + 2) * sizeof(double));
}

static void weigh_rims(const struct partition *partition, size_t y, double rim_weight, double *weights)
{
    size_t width = partition->width;
    const uint32_t *row = partition->labels + y * width;
    const uint32_t *above = y > 0 ? row - width : row, *below = y + 1 < partition->height ? row + width : row;
    for (size_t x = 0; x < width; x++)
        if (row[x] != above[x] || row[x] != below[x] || row[x] != row[x - (x > 0)] ||
            row[x] != row[x + (x + 1 < width)])
            weights[x] *= rim_weight;
}

/* Chan's update, which loses no digits to a large mean. `variances` holds sums of squares until the end. */
static void add_run(struct moments *self, uint32_t label, const double *colours, const double *weights,
                    size_t length)
{
    double mass = 0, before = self->masses[label];
    for (size_t i = 0; i < length; i++)
        mass += weights[i];
    self->pixels[label] += length;
    self->masses[label] += mass;
    for (size_t c = 0; mass > 0 && c < self->channels; c++) {
        double sum = 0, squares = 0, *mean = moments_mean(self, label) + c;
        for (size_t i = 0; i < length; i++)
            sum += weights[i] * colours[i * self->channels + c];
        double own = sum / mass, share = mass / (before + mass);
        for (size_t i = 0; i < length; i++)
            squares += weights[i] * square(colours[i * self->channels + c] - own);
        self->variances[label * self->channels + c] += squares + before * share * square(own - *mean);
        *mean += share * (own - *mean);
    }
}

static void add_row(struct moments *self, const uint32_t *labels, size_t width, const double *colours,
                    const double *weights)
{
    for (size_t x = 0, end; x < width; x = end) {
        for (end = x + 1; end < width && labels[end] == labels[x];)
            end++;
        add_run(self, labels[x], colours + x * self->channels, weights + x, end - x);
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
    free(weights);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

void moments_free(struct moments *moments)
{
    free(moments->pixels);
    free(moments->masses);
    free(moments->means);
    free(moments->variances);
    *moments = (struct moments){0};
}
