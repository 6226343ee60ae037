#include "figures/parts.h"

#include "base/alloc.h"
#include "base/forest.h"
#include "base/stats.h"
#include "base/util.h"

#include <math.h>

/* Otsu's method puts up to MOST_SAMPLES values into BINS bins. The watershed sorts heights into LEVELS. */
enum { MOST_SAMPLES = 1 << 17, BINS = 256, LEVELS = 4096 };

/* Returns the share of the range that parts the values into the two most different classes. */
static double otsu_share(const double *shares, size_t count)
{
    double bins[BINS] = {0}, total = 0, below = 0, sum = 0, best = 0.5, most = 0;
    for (size_t i = 0; i < count; i++)
        bins[(size_t)(CLAMP(shares[i], 0, 1) * (BINS - 1))]++;
    for (int bin = 0; bin < BINS; bin++)
        total += bin * bins[bin];
    for (int bin = 0; bin + 1 < BINS; bin++) {
        below += bins[bin];
        sum += bin * bins[bin];
        double above = (double)count - below;
        double between =
            below > 0 && above > 0 ? below * above * square(sum / below - (total - sum) / above) : 0;
        best = between > most ? (bin + 1.0) / (BINS - 1) : best;
        most = fmax(most, between);
    }
    return best;
}

ths_status histogram_take(struct histogram *histogram, const struct voxel_grid *grid, const float *values,
                          bool takes_root)
{
    size_t size = grid_size(grid), step = divide_up(size, MOST_SAMPLES) | 1, count = divide_up(size, step),
           below = 0;
    double *sample = alloc_bulk(count, 2 * sizeof *sample), sum = 0;
    if (!sample)
        return FAIL_MEMORY(grid->job->error);
    double *shares = sample + count, high = values[0];
    for (size_t i = 0; i < count; i++) {
        sample[i] = values[i * step];
        high = MAX(high, sample[i]);
    }
    double low = select_rank(sample, count, count / 100), range = fmax(high - low, 1e-30);
    for (size_t i = 0; i < count; i++)
        shares[i] = takes_root ? sqrt(fmax(sample[i] - low, 0) / range) : (sample[i] - low) / range;
    double threshold = low + range * pow(otsu_share(shares, count), takes_root ? 2 : 1);
    for (size_t i = 0; i < count; i++)
        if (sample[i] > threshold)
            sum += sample[i];
        else
            sample[below++] = sample[i];
    *histogram = (struct histogram){threshold, below < count ? sum / (double)(count - below) : threshold,
                                    below ? select_rank(sample, below, below / 2) : low};
    alloc_free(sample);
    return THS_OK;
}

ths_status parts_above(struct partition *partition, const float *values, double threshold, ths_error *error)
{
    for (size_t i = 0, size = partition_pixels(partition); i < size; i++)
        partition->labels[i] = values[i] > threshold;
    return partition_split(partition, NULL, error);
}

double *parts_measure(const struct partition *partition, const float *values)
{
    double *measures = alloc_zeroed(partition->count + 1, sizeof *measures);
    for (size_t i = 0, size = partition_pixels(partition); measures && i < size; i++) {
        uint32_t label = partition->labels[i];
        if (label)
            measures[label] = values ? MAX(measures[label], values[i]) : measures[label] + 1;
    }
    return measures;
}

ths_status parts_keep(struct partition *partition, const float *values, double least, ths_error *error)
{
    double *measures = parts_measure(partition, values);
    uint32_t *numbers = alloc_zeroed(partition->count + 1, sizeof *numbers), count = 0;
    bool has_room = measures && numbers;
    for (size_t label = 1; has_room && label <= partition->count; label++)
        numbers[label] = measures[label] >= least ? ++count : 0;
    if (has_room) {
        partition_map(partition, numbers);
        partition->count = count;
    }
    alloc_free(measures);
    alloc_free(numbers);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

/* The watershed lets the water fall. Each pixel that emerges joins its highest neighbour, or is a new
 * peak. */
struct flood {
    const struct voxel_grid *grid;
    const float *heights;
    uint32_t *labels; /* A pixel under water has the label 0. */
    double prominence;
    struct list basins; /* The basins form a union-find forest; basin 0 is the water. */
    struct list peaks;  /* The first basin of each set has the height of the set's highest peak. */
};

static bool add_basin(struct flood *self, float peak)
{
    return list_append(&self->basins, &(uint32_t){(uint32_t)self->basins.count}, 1, sizeof(uint32_t)) &&
           list_append(&self->peaks, &peak, 1, sizeof peak);
}

/* Two basins merge at a saddle unless the lower peak is prominent. */
static void meet(const struct flood *self, uint32_t one, uint32_t other, float saddle)
{
    float *peaks = self->peaks.items;
    uint32_t a = forest_first(self->basins.items, one), b = forest_first(self->basins.items, other);
    if (MIN(peaks[a], peaks[b]) - saddle < self->prominence) {
        forest_join(self->basins.items, a, b);
        peaks[MIN(a, b)] = MAX(peaks[a], peaks[b]);
    }
}

static size_t list_neighbours(const struct voxel_grid *grid, uint32_t pixel, size_t neighbours[2 * AXES])
{
    size_t count = 0, stride = 1;
    for (uint32_t axis = 0, rest = pixel; axis < AXES;
         stride *= grid->sides[axis], rest /= (uint32_t)grid->sides[axis++]) {
        uint32_t place = rest % (uint32_t)grid->sides[axis];
        if (place > 0)
            neighbours[count++] = pixel - stride;
        if (place + 1 < grid->sides[axis])
            neighbours[count++] = pixel + stride;
    }
    return count;
}

static bool emerge(struct flood *self, uint32_t pixel)
{
    size_t neighbours[2 * AXES], count = list_neighbours(self->grid, pixel, neighbours);
    uint32_t *label = &self->labels[pixel];
    float highest = -INFINITY;
    for (size_t i = 0; i < count; i++)
        if (self->labels[neighbours[i]] && self->heights[neighbours[i]] > highest) {
            highest = self->heights[neighbours[i]];
            *label = self->labels[neighbours[i]];
        }
    if (!*label) {
        *label = (uint32_t)self->basins.count;
        return add_basin(self, self->heights[pixel]);
    }
    for (size_t i = 0; i < count; i++)
        if (self->labels[neighbours[i]] && self->labels[neighbours[i]] != *label)
            meet(self, *label, self->labels[neighbours[i]], self->heights[pixel]);
    return true;
}

static size_t depth_of(float height, float highest)
{
    return (size_t)((LEVELS - 1) * CLAMP(1 - height / highest, 0, 1));
}

/* Lists the labelled pixels by falling height, and clears their labels. The caller frees the list, which is
 * null if memory runs out. */
static uint32_t *sort_by_height(const struct flood *self, size_t *count)
{
    size_t size = grid_size(self->grid), starts[LEVELS + 1] = {0};
    float highest = 1;
    for (size_t i = 0; i < size; i++)
        highest = MAX(highest, self->heights[i]);
    for (size_t i = 0; i < size; i++)
        if (self->labels[i])
            starts[depth_of(self->heights[i], highest) + 1]++;
    for (size_t level = 0; level < LEVELS; level++)
        starts[level + 1] += starts[level];
    *count = starts[LEVELS];
    uint32_t *order = alloc_zeroed(*count + 1, sizeof *order);
    for (size_t i = 0; order && i < size; i++)
        if (self->labels[i]) {
            order[starts[depth_of(self->heights[i], highest)]++] = (uint32_t)i;
            self->labels[i] = 0;
        }
    return order;
}

ths_status parts_split_at_saddles(struct partition *partition, const struct voxel_grid *grid,
                                  const float *heights, double prominence)
{
    struct flood self = {grid, heights, partition->labels, .prominence = prominence};
    size_t count;
    uint32_t *order = sort_by_height(&self, &count);
    bool has_room = order && add_basin(&self, 0);
    for (size_t i = 0; has_room && i < count; i++)
        has_room = emerge(&self, order[i]);
    for (size_t i = 0; has_room && i < count; i++)
        self.labels[order[i]] = forest_first(self.basins.items, self.labels[order[i]]);
    alloc_free(order);
    list_free(&self.basins);
    list_free(&self.peaks);
    return has_room ? partition_split(partition, NULL, grid->job->error) : FAIL_MEMORY(grid->job->error);
}
