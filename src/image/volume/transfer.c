#include "image/volume/transfer.h"

#include "model/colour.h"

#include <string.h>

/* It keeps the system regular, and moves a filled voxel by no more than the tolerance. */
#define LEAST_WEIGHT 1e-4F

struct transfer {
    const struct volume *volume;
    const struct source *source;
    const struct raster *x;
    const ths_image_options *options;
    const ths_image *out;
};

static void import_row(void *context, size_t row, void *scratch)
{
    const struct transfer *self = context;
    const struct volume *volume = self->volume;
    size_t width = volume->width, channels = volume->channels;
    double *weights = scratch, *colours = weights + width;
    source_read_row(self->source, row, colours, weights);
    for (size_t c = 0; c < channels; c++)
        for (size_t i = 0; i < width; i++)
            volume->b[c * volume_voxels(volume) + row * width + i] = (float)colours[i * channels + c];
    for (size_t i = 0; volume->weights && i < width; i++)
        volume->weights[row * width + i] = (float)weights[i];
}

/* Each missing voxel starts as the last known one before it in scan order, and the first as the first known
 * one. */
static void fill_missing(const struct volume *volume, size_t known)
{
    size_t voxels = volume_voxels(volume);
    for (size_t voxel = 0; voxel < voxels; voxel++) {
        known = volume->weights[voxel] > 0 ? voxel : known;
        for (size_t c = 0; known != voxel && c < volume->channels; c++)
            volume->b[c * voxels + voxel] = volume->b[c * voxels + known];
        volume->weights[voxel] = MAX(volume->weights[voxel], LEAST_WEIGHT);
    }
}

ths_status volume_import(struct volume *volume, const struct source *source, struct job *job)
{
    size_t voxels = volume_voxels(volume), first_known = 0, whole = 0;
    if (source_may_have_weights(source) && !(volume->weights = alloc_bulk(voxels, sizeof(float))))
        return FAIL_MEMORY(job->error);
    TRY(rows_run(job, volume_rows(volume), source_row_doubles(source) * sizeof(double), import_row,
                 &(struct transfer){volume, .source = source}));
    if (!volume->weights)
        return THS_OK;
    while (first_known < voxels && !(volume->weights[first_known] > 0))
        first_known++;
    while (whole < voxels && volume->weights[whole] == 1)
        whole++;
    if (first_known == voxels)
        return FAIL(job->error, THS_ERROR_DATA,
                    "no voxel is known: all are NaN, infinite or black in the mask");
    if (whole < voxels) {
        fill_missing(volume, first_known);
    } else {
        free(volume->weights);
        volume->weights = NULL;
    }
    return THS_OK;
}

static void export_row(void *context, size_t row, void *scratch)
{
    const struct transfer *self = context;
    const struct volume *volume = self->volume;
    size_t width = volume->width, channels = volume->channels;
    double *colours = scratch, detail = self->options->detail;
    for (size_t c = 0, at = row * width; c < channels; c++, at += volume_voxels(volume))
        for (size_t i = 0; i < width; i++) {
            double x = self->x->data ? self->x->data[at + i] : volume->x[at + i];
            bool is_filled = volume->weights && volume->weights[row * width + i] <= LEAST_WEIGHT;
            colours[i * channels + c] = is_filled ? x : x + detail * (volume->b[at + i] - x);
        }
    scale_chroma(colours, width, (int)channels, 1 / self->options->chroma);
    view_write_row(self->out, row, colours);
}

ths_status volume_export(const struct volume *volume, const struct raster *x,
                         const ths_image_options *options, const ths_image *out, struct job *job)
{
    return rows_run(job, volume_rows(volume), volume->width * volume->channels * sizeof(double), export_row,
                    &(struct transfer){volume, .x = x, .options = options, .out = out});
}

size_t volume_export_edges(const struct volume *volume, uint8_t *edges)
{
    size_t voxels = volume_voxels(volume), cuts = 0;
    if (edges)
        memset(edges, 0, AXES * voxels);
    for (enum axis axis = 0; axis < AXES; axis++)
        for (size_t row = 0; row < volume_rows(volume); row++) {
            size_t first = row * volume->width, end = first + links_along(volume, row, axis);
            const uint8_t *links = volume->links;
            for (size_t voxel = first; voxel < end; voxel++)
                cuts += !(links[voxel] >> axis & 1);
            for (size_t voxel = first; edges && voxel < end; voxel++)
                edges[axis * voxels + voxel] = !(links[voxel] >> axis & 1);
        }
    return cuts;
}
