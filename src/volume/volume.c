#include "volume/volume.h"

#include "base/alloc.h"
#include "model/colour.h"
#include "volume/kernels.h"
#include "volume/pyramid.h"

#include <math.h>
#include <string.h>

struct volume_planes planes_of(const ths_image *image)
{
    struct volume_planes planes = {.count = image->depth};
    double finest = fminf(fminf(image->spacing[AXIS_X], image->spacing[AXIS_Y]), image->spacing[AXIS_Z]);
    for (enum axis axis = 0; axis < AXES; axis++)
        planes.spacings[axis] = finest > 0 ? image->spacing[axis] / finest : 1;
    return planes;
}

struct volume volume_shape(const struct source *source, struct volume_planes planes, struct model model,
                           double least_weight)
{
    const ths_image *tall = &source->colour;
    struct volume volume = {tall->width,    tall->height / planes.count, planes.count, (size_t)tall->channels,
                            .model = model, .least_weight = least_weight};
    memcpy(volume.spacings, planes.spacings, sizeof volume.spacings);
    return volume;
}

double volume_bytes(const struct volume *volume)
{
    size_t floats = volume->channels + (volume->least_weight < 1);
    return (double)volume->width * (double)volume_rows(volume) * (double)(floats * sizeof(float) + 1);
}

bool volume_allocate(struct volume *volume)
{
    size_t voxels = volume_voxels(volume);
    volume->b = alloc_bulk(voxels, volume->channels * sizeof(float));
    volume->weights = volume->least_weight < 1 ? alloc_bulk(voxels, sizeof(float)) : NULL;
    volume->links = alloc_zeroed(voxels, 1);
    return volume->b && volume->links && (volume->weights || volume->least_weight >= 1);
}

bool volume_allocate_x(struct volume *volume)
{
    return volume->x || (volume->x = alloc_bulk(volume_voxels(volume), volume->channels * sizeof(double)));
}

void volume_free(struct volume *volume)
{
    alloc_free(volume->b);
    alloc_free(volume->weights);
    alloc_free(volume->x);
    alloc_free(volume->links);
    *volume = (struct volume){0};
}

struct volume_io {
    const struct volume *volume;
    const struct source *source;
    struct raster *x;
    double chroma;
};

static void import_row(void *context, size_t row, void *scratch)
{
    const struct volume_io *self = context;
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

static void import_raster_row(void *context, size_t row, void *scratch)
{
    const struct volume_io *self = context;
    const struct volume *volume = self->volume;
    size_t width = volume->width;
    float *colours = scratch;
    source_read_floats(self->source, row, colours);
    for (size_t c = 0; c < volume->channels; c++)
        memcpy(volume->b + c * volume_voxels(volume) + row * width, colours + c * width,
               width * sizeof *colours);
    if (volume->weights)
        memcpy(volume->weights + row * width, raster_row(self->source->weights, 0, row),
               width * sizeof(float));
}

ths_status volume_import(struct volume *volume, const struct source *source, struct job *job)
{
    if (!volume_allocate(volume))
        return FAIL_MEMORY(job->error);
    TRY(rows_run(job, volume_rows(volume), source_row_doubles(source) * sizeof(double),
                 source->values ? import_raster_row : import_row,
                 &(struct volume_io){volume, .source = source}));
    if (!volume->weights)
        return THS_OK;
    job->stage = stage_part(job->stage, 1, 1);
    TRY(volume_fill(volume, job));
    for (size_t voxel = 0; voxel < volume_voxels(volume); voxel++)
        volume->weights[voxel] = MAX(volume->weights[voxel], (float)volume->least_weight);
    return THS_OK;
}

static ths_status reset_x(struct volume *volume, struct job *job)
{
    if (!volume_allocate_x(volume))
        return FAIL_MEMORY(job->error);
    for (size_t i = 0; i < volume_voxels(volume) * volume->channels; i++)
        volume->x[i] = volume->b[i];
    return THS_OK;
}

ths_status volume_hold_borders(struct volume *volume, const uint32_t *labels, struct job *job)
{
    for (size_t row = 0; row < volume_rows(volume); row++)
        for (enum axis axis = 0; axis < AXES; axis++) {
            size_t step = step_along(volume, row, axis), first = row * volume->width;
            for (size_t voxel = first, end = first + links_along(volume, row, axis); voxel < end; voxel++)
                volume->links[voxel] |= (uint8_t)((labels[voxel] == labels[voxel + step]) << axis);
        }
    return reset_x(volume, job);
}

ths_status volume_start_from_input(struct volume *volume, struct job *job)
{
    TRY(reset_x(volume, job));
    return volume_threshold(volume, 1, job);
}

static void threshold_row(void *volume, size_t row, void *scratch)
{
    volume_kernels_for(cpu_simd())->threshold(volume, row, scratch);
}

ths_status volume_threshold(const struct volume *volume, double factor, struct job *job)
{
    struct volume wider = *volume;
    wider.model.mu *= factor;
    return rows_run(job, volume_rows(volume), volume_scratch_bytes(volume), threshold_row, &wider);
}

void volume_read_row(const struct volume *volume, size_t row, double chroma, double *x, double *b)
{
    size_t width = volume->width, channels = volume->channels;
    for (size_t c = 0, at = row * width; c < channels; c++, at += volume_voxels(volume)) {
        for (size_t i = 0; i < width; i++)
            x[i * channels + c] = volume->x[at + i];
        for (size_t i = 0; b && i < width; i++)
            b[i * channels + c] = volume->b[at + i];
    }
    scale_chroma(x, width, (int)channels, 1 / chroma);
    if (b)
        scale_chroma(b, width, (int)channels, 1 / chroma);
}

static void read_row(void *context, size_t row, void *scratch)
{
    const struct volume_io *self = context;
    volume_read_row(self->volume, row, self->chroma, scratch, NULL);
    raster_put_row(self->x, row, scratch);
}

ths_status volume_read(const struct volume *volume, double chroma, struct raster *x, struct job *job)
{
    TRY(raster_shape(x, volume->width, volume_rows(volume), (int)volume->channels, job->error));
    return rows_run(job, x->height, x->width * volume->channels * sizeof(double), read_row,
                    &(struct volume_io){volume, .x = x, .chroma = chroma});
}

size_t volume_give_cuts(const struct volume *volume, uint8_t *edges)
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
