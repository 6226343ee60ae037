#include "noise/blocks.h"

#include "base/util.h"
#include "raster/kernels.h"

#include <math.h>
#include <string.h>

/* The proximal map keeps a coefficient of over THRESHOLD deviations, and multiplies a smaller one by KEPT.
 * These and WIENER_SHARE were tuned for PSNR on pictures with added noise. */
#define THRESHOLD 2.55
#define KEPT 0.05

/* Wiener's factors use this share of the variance, because the pilot has lost some of the signal. */
#define WIENER_SHARE 0.8

#define LEAST_VARIANCE 1e-12

enum { INNER_WIDTH = TILE_WIDTH - 2 * TILE_MARGIN, INNER_HEIGHT = TILE_HEIGHT - 2 * TILE_MARGIN };

struct tiling {
    struct block_pass pass;
    struct block_filter filters[PARTS];
    const struct raster_kernels *kernels;
    size_t columns, step;
};

/* An area is the part of the picture that one tile writes. */
struct tile_area {
    size_t left, top, width, height;
};

static struct block_filter make_filter(struct block_pass pass, enum part part, int size)
{
    struct block_filter filter = {
        .size = size, .keeps_mean = !pass.is_difference, .threshold = (float)THRESHOLD, .kept = (float)KEPT};
    for (int v = 0; v < size; v++) {
        filter.window[v] = (float)sqrt(sin(PI * (v + 0.5) / size));
        for (int u = 0; u < size; u++) {
            double variance = noise_variance(pass.noise, part, block_frequency(u, v, size));
            filter.basis[v][u] = (float)block_cosine(v, u, size);
            filter.variances[v][u] =
                (float)fmax(variance * (size == LARGE_BLOCK ? WIENER_SHARE : 1), LEAST_VARIANCE);
        }
    }
    return filter;
}

/* Returns the picture's coordinate for the tile's coordinate `own`. The picture is mirrored at its
 * borders. */
static size_t mirrored(size_t start, size_t own, size_t length)
{
    return mirrored_place(start + own, TILE_MARGIN, length);
}

INLINE void sort_by_phase(float *restrict to, const float *restrict from, size_t step)
{
    for (size_t i = 0; i < TILE_WIDTH / step; i++)
        for (size_t phase = 0; phase < step; phase++)
            to[tile_place(phase, step) + i] = from[i * step + phase];
}

INLINE void sort_by_column(float *restrict to, const float *restrict from, size_t step)
{
    for (size_t i = 0; i < TILE_WIDTH / step; i++)
        for (size_t phase = 0; phase < step; phase++)
            to[i * step + phase] = from[tile_place(phase, step) + i];
}

static void load_tile(const struct tiling *self, const struct raster *raster, int channel,
                      struct tile_area area, size_t height, float to[][TILE_PITCH])
{
    bool is_inside = area.left >= TILE_MARGIN && area.left + INNER_WIDTH + TILE_MARGIN <= raster->width;
    size_t columns[TILE_WIDTH];
    for (size_t x = 0; !is_inside && x < TILE_WIDTH; x++)
        columns[x] = mirrored(area.left, x, raster->width);
    for (size_t y = 0; y < height; y++) {
        float copy[TILE_WIDTH];
        const float *row = raster_row(raster, channel, mirrored(area.top, y, raster->height));
        for (size_t x = 0; !is_inside && x < TILE_WIDTH; x++)
            copy[x] = row[columns[x]];
        row = is_inside ? row + area.left - TILE_MARGIN : copy;
        if (self->step == 2)
            sort_by_phase(to[y], row, 2);
        else
            sort_by_phase(to[y], row, 4);
        memset(to[y] + TILE_WIDTH, 0, (TILE_PITCH - TILE_WIDTH) * sizeof(float));
    }
}

static void store_tile(const struct tiling *self, const struct tile *tile, int channel, struct tile_area area)
{
    for (size_t y = 0; y < area.height; y++) {
        float row[TILE_WIDTH];
        if (self->step == 2)
            sort_by_column(row, tile->data[y + TILE_MARGIN], 2);
        else
            sort_by_column(row, tile->data[y + TILE_MARGIN], 4);
        memcpy(raster_row(self->pass.result, channel, area.top + y) + area.left, row + TILE_MARGIN,
               area.width * sizeof *row);
    }
}

/* Each block takes the gain at its centre. */
static void load_gains(const struct tiling *self, struct tile *tile, struct tile_area area)
{
    const struct raster *gains = self->pass.gains, *data = self->pass.data;
    size_t centre = self->step * BLOCK_OVERLAP / 2, columns[TILE_WIDTH / 2];
    for (size_t i = 0; i < TILE_WIDTH / self->step; i++)
        columns[i] = mirrored(area.left, i * self->step + centre, data->width) * gains->width / data->width;
    for (size_t j = 0; j < tile->height / self->step; j++) {
        const float *row = raster_row(gains, 0,
                                      mirrored(area.top, j * self->step + centre, data->height) *
                                          gains->height / data->height);
        for (size_t i = 0; i < TILE_WIDTH / self->step; i++)
            tile->gains[j][i] = row[columns[i]];
    }
}

static void filter_area(void *context, size_t index, void *scratch)
{
    const struct tiling *self = context;
    const struct raster *data = self->pass.data;
    struct tile *tile = scratch;
    struct tile_area area = {.left = index % self->columns * INNER_WIDTH,
                             .top = index / self->columns * INNER_HEIGHT};
    area.width = MIN(INNER_WIDTH, data->width - area.left);
    area.height = MIN(INNER_HEIGHT, data->height - area.top);
    tile->width = 4 * divide_up(area.width, 4) + (size_t)2 * TILE_MARGIN;
    tile->height = 4 * divide_up(area.height, 4) + (size_t)2 * TILE_MARGIN;
    load_gains(self, tile, area);
    for (int c = 0; c < data->channels; c++) {
        load_tile(self, data, c, area, tile->height, tile->data);
        if (self->pass.pilot)
            load_tile(self, self->pass.pilot, c, area, tile->height, tile->pilot);
        self->kernels->filter_tile(
            tile, &self->filters[data->channels == 3 && c > 0 ? PART_COLOUR : PART_BRIGHTNESS]);
        store_tile(self, tile, c, area);
    }
}

size_t blocks_bytes(int threads)
{
    return (size_t)threads * sizeof(struct tile);
}

ths_status blocks_filter(struct block_pass pass, struct job *job)
{
    int size = pass.pilot ? LARGE_BLOCK : SMALL_BLOCK;
    struct tiling self = {pass,
                          {make_filter(pass, PART_BRIGHTNESS, size), make_filter(pass, PART_COLOUR, size)},
                          raster_kernels_for(cpu_simd()),
                          divide_up(pass.data->width, INNER_WIDTH),
                          (size_t)size / BLOCK_OVERLAP};
    return rows_run(job, self.columns * divide_up(pass.data->height, INNER_HEIGHT), sizeof(struct tile),
                    filter_area, &self);
}
