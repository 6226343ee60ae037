#include "deblur/blurred.h"

#include "base/alloc.h"
#include "deblur/padding.h"
#include "descent/import.h"

#include <math.h>
#include <string.h>

/* The padding leaves this many pixels, set by judgement, between the blur's reaches from either side. */
enum { GAP = 8 };

/* Rounding a grid up to a quick size multiplies its samples by at most about this factor. */
#define GRID_ROUNDING 1.15

struct data_step {
    struct blurred *blurred;
    int channel;
    float stiffness;
};

static size_t padded_side(size_t side, size_t of_psf)
{
    return of_psf > 1 ? side + of_psf + GAP : side;
}

static struct grid_extent least_grid(struct grid_extent frame, struct grid_extent psf)
{
    return (struct grid_extent){padded_side(frame.width, psf.width), padded_side(frame.height, psf.height),
                                padded_side(frame.depth, psf.depth)};
}

/* The frame holds b, the weights and the burnt shares. The grid holds the estimate, a spare one, the transfer
 * function, the work and the transform's own memory. */
double blurred_bytes(const ths_image *tall, size_t planes, struct grid_extent psf)
{
    struct grid_extent grid =
        least_grid((struct grid_extent){tall->width, tall->height / planes, planes}, psf);
    double pixels = (double)tall->width * (double)tall->height,
           padded = GRID_ROUNDING * (double)grid.width * (double)extent_rows(grid);
    return sizeof(float) * ((tall->channels + 2) * pixels + (2 * tall->channels + 3) * padded);
}

/* An unknown pixel starts as the last known one of its row, or else as the row's first. */
static void fill_unknown(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct blurred *self = context;
    const float *weights = raster_row(&self->weights, 0, y);
    size_t width = self->b.width, known = 0;
    while (known + 1 < width && weights[known] == 0)
        known++;
    for (size_t x = 0; x < width; x++) {
        known = weights[x] > 0 ? x : known;
        for (int c = 0; c < self->b.channels; c++)
            raster_row(&self->b, c, y)[x] = raster_row(&self->b, c, y)[known];
    }
}

ths_status blurred_read(struct blurred *self, const struct source *source, size_t planes, struct job *job)
{
    self->frame = (struct grid_extent){source->colour.width, source->colour.height / planes, planes};
    self->white = INFINITY;
    TRY(source_read(source, &self->b, &self->weights, job));
    return self->weights.data ? rows_run(job, self->b.height, 0, fill_unknown, self) : THS_OK;
}

static void pad_channel(void *context, size_t channel, void *scratch)
{
    (void)scratch;
    const struct blurred *self = context;
    pad_smoothly(raster_row(&self->b, (int)channel, 0), self->frame,
                 raster_row(&self->estimate, (int)channel, 0), self->fourier.grid);
}

ths_status blurred_start(struct blurred *self, const struct psf *psf, struct job *job)
{
    struct fourier *fourier = &self->fourier;
    self->needed = least_grid(self->frame, psf->size);
    TRY(fourier_init(fourier, self->needed, job));
    TRY(raster_shape(&self->estimate, fourier->grid.width, fourier->rows, self->b.channels, job->error));
    TRY(raster_shape(&self->work, fourier->grid.width, fourier->rows, 1, job->error));
    if (!(self->transfer = alloc_bulk(fourier_bins(fourier), sizeof *self->transfer)))
        return FAIL_MEMORY(job->error);
    psf_spread(psf, fourier->grid, self->work.data);
    fourier_forward(fourier, self->work.data, self->transfer);
    return rows_run(job, (size_t)self->b.channels, 0, pad_channel, self);
}

void blurred_free(struct blurred *self)
{
    raster_free(&self->b);
    raster_free(&self->weights);
    raster_free(&self->estimate);
    raster_free(&self->work);
    fourier_free(&self->fourier);
    alloc_free(self->transfer);
    self->transfer = NULL;
}

static void blur_column(const void *context, size_t first, size_t count, struct fourier_bin *restrict column)
{
    const struct fourier_bin *transfer = ((const struct blurred *)context)->transfer + first;
    for (size_t i = 0; i < count; i++)
        column[i] = bin_times(column[i], transfer[i]);
}

/* Multiplies by conj(K) / (|K|^2 + stiffness). */
static void unblur_column(const void *context, size_t first, size_t count,
                          struct fourier_bin *restrict column)
{
    const struct data_step *step = context;
    const struct fourier_bin *transfer = step->blurred->transfer + first;
    float stiffness = step->stiffness;
    for (size_t i = 0; i < count; i++)
        column[i] = bin_scaled(bin_times(column[i], bin_conjugate(transfer[i])),
                               1 / (bin_power(transfer[i]) + stiffness));
}

static void subtract_from_data(const struct data_step *step, size_t y, float *restrict row)
{
    const struct blurred *self = step->blurred;
    const float *b = raster_row(&self->b, step->channel, y), white = self->white;
    size_t width = self->frame.width;
    for (size_t x = 0; x < width; x++) {
        float misfit = b[x] - row[x], least = b[x] < white ? -INFINITY : 0;
        row[x] = MAX(misfit, least);
    }
    for (size_t x = 0; self->weights.data && x < width; x++)
        row[x] *= raster_row(&self->weights, 0, y)[x];
}

static void find_misfit(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct data_step *step = context;
    struct grid_extent frame = step->blurred->frame, grid = step->blurred->fourier.grid;
    size_t y = row % grid.height, z = row / grid.height,
           known = y < frame.height && z < frame.depth ? frame.width : 0;
    float *values = raster_row(&step->blurred->work, 0, row);
    if (known)
        subtract_from_data(step, z * frame.height + y, values);
    memset(values + known, 0, (grid.width - known) * sizeof *values);
}

ths_status blurred_misfit(struct blurred *self, int channel, struct job *job)
{
    fourier_filter(&self->fourier, raster_row(&self->estimate, channel, 0), blur_column, self,
                   self->work.data);
    return rows_run(job, self->work.height, 0, find_misfit, &(struct data_step){self, channel, 0});
}

static void add_work(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct data_step *step = context;
    const float *change = raster_row(&step->blurred->work, 0, row);
    float *restrict estimate = raster_row(&step->blurred->estimate, step->channel, row);
    for (size_t x = 0, width = step->blurred->work.width; x < width; x++)
        estimate[x] += change[x];
}

ths_status blurred_fit(struct blurred *self, double stiffness, struct job *job)
{
    for (int channel = 0; channel < self->b.channels; channel++) {
        struct data_step step = {self, channel, (float)stiffness};
        TRY(blurred_misfit(self, channel, job));
        fourier_filter(&self->fourier, self->work.data, unblur_column, &step, self->work.data);
        TRY(rows_run(job, self->work.height, 0, add_work, &step));
    }
    return THS_OK;
}
