/* The constants were chosen on half of 58 pictures of nuclei from the 2018 Data Science Bowl. Lengths are in
 * radii of the typical cell, unless they say otherwise. */
#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "figures/figures.h"
#include "figures/parts.h"

#include <math.h>
#include <string.h>

/* These blurs' deviations, and the least radius, are in pixels. */
#define FIRST_BLUR 0.9
#define LEAST_BLUR 0.5
#define LEAST_RADIUS 2

/* A cell's radius is at most WIDEST_SHARE of the longer side, or LEAST_WIDEST pixels if that is more. */
#define WIDEST_SHARE 0.1
#define LEAST_WIDEST 40

/* The ground is blurred by GROUND_BLUR. A cell's own height is the local maximum within PEAK_REACH, blurred
 * by PEAK_BLUR. */
#define GROUND_BLUR 3
#define PEAK_REACH 0.5
#define PEAK_BLUR 0.4

/* A cell ends at EDGE_SHARE of its own height, which must reach LEAST_HEIGHT of the typical height. */
#define EDGE_SHARE 0.4
#define LEAST_HEIGHT 0.22

/* Cells are parted by a watershed on a relief: the distance from the ground plus BRIGHTNESS_IN_RELIEF times
 * the share of the cell's height, blurred by RELIEF_BLUR. A peak must stand PROMINENCE over its saddle. */
#define BRIGHTNESS_IN_RELIEF 0.5F
#define RELIEF_BLUR 0.15
#define PROMINENCE 0.04

/* The smallest cell has this size, in squared radii, or in cubed radii in a volume. */
#define LEAST_SIZE 0.4

/* Outlines in mere noise are about as steep as the ground. The outlines of cells are at least LEAST_STEEPNESS
 * times as steep, and under CLEAR_STEEPNESS some outlines are still noise. */
#define LEAST_STEEPNESS 3
#define CLEAR_STEEPNESS 4

/* A slope is the difference between pixels SLOPE_REACH to either side. The first blur is applied up to
 * MOST_BLURS times. */
enum { SLOPE_SAMPLES = 2000, SLOPE_REACH = 2, MOST_BLURS = 2 };

struct typical_cell {
    double radius, height; /* The radius is in pixels, and the height is over the ground. */
};

static double slope_at(const struct voxel_grid *grid, const float *values, size_t pixel)
{
    size_t reach = SLOPE_REACH * grid->sides[AXIS_X];
    return hypotf(values[pixel + SLOPE_REACH] - values[pixel - SLOPE_REACH],
                  values[pixel + reach] - values[pixel - reach]);
}

/* Returns the median slope on the outlines, or else on the ground. */
static double usual_slope(const struct figures *self, bool of_outlines)
{
    const uint32_t *labels = self->partition->labels;
    size_t size = grid_size(&self->grid), margin = SLOPE_REACH * self->grid.sides[AXIS_X], count = 0,
           seen = 0, step = 1;
    double slopes[SLOPE_SAMPLES];
    for (size_t i = margin; i + margin < size; i++) {
        if ((of_outlines ? !labels[i] == !labels[i + 1] : labels[i]) || seen++ & (step - 1))
            continue;
        slopes[count++] = slope_at(&self->grid, self->planes[0], i);
        if (count < SLOPE_SAMPLES)
            continue;
        for (count = 0; 2 * count < SLOPE_SAMPLES; count++) /* Every second slope is kept from now on. */
            slopes[count] = slopes[2 * count];
        step *= 2;
    }
    return count ? select_rank(slopes, count, count / 2) : 0;
}

/* Returns the weighted median of the parts' measures. Each part counts by the root of its radius, so that
 * specks count less. */
static double typical(const double *measures, const double *radii, size_t count)
{
    double low = 0, high = 0, total = 0;
    for (size_t label = 1; label <= count; label++) {
        high = fmax(high, measures[label]);
        total += sqrt(radii[label]);
    }
    for (int halving = 0; halving < 24; halving++) {
        double middle = (low + high) / 2, below = 0;
        for (size_t label = 1; label <= count; label++)
            below += measures[label] <= middle ? sqrt(radii[label]) : 0;
        *(below < total / 2 ? &low : &high) = middle;
    }
    return high;
}

/* Subtracts a morphological opening wider than any cell, so that uneven light does not reach the first
 * threshold. */
static ths_status level_light(const struct figures *self)
{
    const struct voxel_grid *grid = &self->grid;
    float *brightness = self->planes[0], *light = self->planes[1];
    size_t size = grid_size(grid);
    double reach = fmax(WIDEST_SHARE * (double)MAX(grid->sides[AXIS_X], grid->sides[AXIS_Y]), LEAST_WIDEST);
    TRY(grid_erode(grid, memcpy(light, brightness, size * sizeof *light), reach));
    TRY(grid_dilate(grid, light, reach));
    TRY(grid_blur(grid, light, reach / 2));
    for (size_t i = 0; i < size; i++)
        brightness[i] -= light[i];
    return THS_OK;
}

/* The ground is the blur of what lies outside the parts. Far inside a part, the ground is `usual`. */
static ths_status subtract_ground(const struct figures *self, double radius, double usual)
{
    const float little = 1e-4F;
    float *heights = self->planes[0], *sums = self->planes[1], *weights = self->planes[2];
    size_t size = grid_size(&self->grid);
    for (size_t i = 0; i < size; i++) {
        weights[i] = self->partition->labels[i] ? 0.0F : 1.0F;
        sums[i] = weights[i] * (heights[i] -= (float)usual);
    }
    TRY(grid_blur(&self->grid, sums, GROUND_BLUR * radius));
    TRY(grid_blur(&self->grid, weights, GROUND_BLUR * radius));
    for (size_t i = 0; i < size; i++)
        heights[i] -= sums[i] / (weights[i] + little);
    return THS_OK;
}

/* Measures the typical cell on the parts over a first threshold. Turns the brightness into the height over
 * the ground. */
static ths_status measure_cells(const struct figures *self, double usual, struct typical_cell *cell)
{
    const struct partition *partition = self->partition;
    TRY(grid_distances(&self->grid, partition->labels, self->planes[1]));
    double *radii = parts_measure(partition, self->planes[1]);
    if (!radii)
        return FAIL_MEMORY(self->grid.job->error);
    cell->radius = fmax(typical(radii, radii, partition->count), LEAST_RADIUS);
    ths_status status = subtract_ground(self, cell->radius, usual);
    double *heights = parts_measure(partition, self->planes[0]);
    if (heights)
        cell->height = typical(heights, radii, partition->count);
    else if (status == THS_OK)
        status = FAIL_MEMORY(self->grid.job->error);
    alloc_free(heights);
    alloc_free(radii);
    return status;
}

/* The labels are 1 outside and 0 inside, and become the opposite. A hole smaller than a cell is a dim spot in
 * a cell. */
static ths_status fill_holes(const struct figures *self, double cell_size)
{
    struct partition *partition = self->partition;
    TRY(partition_split(partition, NULL, self->grid.job->error));
    TRY(parts_keep(partition, NULL, cell_size, self->grid.job->error));
    for (size_t i = 0, size = grid_size(&self->grid); i < size; i++)
        partition->labels[i] = !partition->labels[i];
    return THS_OK;
}

/* Leaves each pixel's share of its cell's height in the first plane. */
static ths_status outline(const struct figures *self, struct typical_cell cell, double unit)
{
    float *heights = self->planes[0], *peaks = self->planes[1];
    size_t size = grid_size(&self->grid);
    TRY(grid_dilate(&self->grid, memcpy(peaks, heights, size * sizeof *peaks), PEAK_REACH * cell.radius));
    TRY(grid_blur(&self->grid, peaks, PEAK_BLUR * cell.radius));
    float least = (float)fmax(LEAST_HEIGHT * self->strictness * cell.height, 1e-30), edge = (float)EDGE_SHARE;
    for (size_t i = 0; i < size; i++) {
        float share = heights[i] / MAX(peaks[i], least);
        heights[i] = CLAMP(share, 0, 1);
        self->partition->labels[i] = share <= edge || peaks[i] <= least;
    }
    return fill_holes(self, unit);
}

static ths_status part_neighbours(const struct figures *self, double radius)
{
    float *relief = self->planes[1], scale = (float)(1 / radius), weight = BRIGHTNESS_IN_RELIEF;
    TRY(grid_distances(&self->grid, self->partition->labels, relief));
    for (size_t i = 0, size = grid_size(&self->grid); i < size; i++)
        relief[i] = scale * relief[i] + weight * self->planes[0][i];
    TRY(grid_blur(&self->grid, relief, fmax(RELIEF_BLUR * radius, LEAST_BLUR)));
    return parts_split_at_saddles(self->partition, &self->grid, relief, PROMINENCE * self->strictness);
}

/* In heavy noise the threshold falls among the ground's own values, so the blur grows until the outlines are
 * steep. */
static ths_status find_first_parts(const struct figures *self, struct histogram *histogram, bool *are_cells)
{
    const struct voxel_grid *grid = &self->grid;
    double outlines = 0, ground = 0;
    for (int round = 1; round <= MOST_BLURS && !(outlines > CLEAR_STEEPNESS * ground); round++) {
        TRY(grid_blur(grid, self->planes[0], FIRST_BLUR * round));
        TRY(level_light(self));
        TRY(histogram_take(histogram, grid, self->planes[0], true));
        TRY(parts_above(self->partition, self->planes[0], histogram->threshold, grid->job->error));
        outlines = usual_slope(self, true);
        ground = usual_slope(self, false);
    }
    *are_cells = outlines > LEAST_STEEPNESS * ground;
    return THS_OK;
}

ths_status cells_find(struct figures *self)
{
    const struct voxel_grid *grid = &self->grid;
    struct histogram histogram = {0};
    struct typical_cell cell = {0};
    bool are_cells;
    TRY(find_first_parts(self, &histogram, &are_cells));
    if (!are_cells)
        return parts_keep(self->partition, NULL, INFINITY, grid->job->error);
    TRY(measure_cells(self, histogram.median_below, &cell));
    double unit = 1; /* The unit counts the voxels in a square or cube whose side is the radius. */
    for (enum axis axis = 0; axis < AXES; axis++)
        unit *= CLAMP(cell.radius / grid->spacings[axis], 1, (double)grid->sides[axis]);
    TRY(outline(self, cell, unit));
    TRY(part_neighbours(self, cell.radius));
    return parts_keep(self->partition, NULL, self->min_area ? (double)self->min_area : LEAST_SIZE * unit,
                      grid->job->error);
}
