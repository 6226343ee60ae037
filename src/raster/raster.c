#include "raster/raster.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

enum { MOST_TASKS = 64 }; /* rows_run divides the rows into at most this many tasks. */

ths_status raster_shape(struct raster *raster, size_t width, size_t height, int channels, ths_error *error)
{
    size_t count = size_product(size_product(width, height), (size_t)channels);
    if (count > raster->capacity) {
        raster_free(raster);
        raster->data = alloc_bulk(count, sizeof(float));
        if (!raster->data)
            return FAIL_MEMORY(error);
        raster->capacity = count;
    }
    *raster = (struct raster){width, height, channels, raster->data, raster->capacity};
    return THS_OK;
}

void raster_free(struct raster *raster)
{
    alloc_free(raster->data);
    *raster = (struct raster){0};
}

INLINE void interleave(const struct raster *raster, size_t y, double *restrict row, int channels)
{
    const float *first = raster_row(raster, 0, y);
    size_t width = raster->width, plane = raster_pitch(raster);
    for (size_t x = 0; x < width; x++)
        for (int c = 0; c < channels; c++)
            row[x * channels + c] = first[c * plane + x];
}

void raster_get_row(const struct raster *raster, size_t y, double *row)
{
    FOR_CHANNELS(raster->channels, interleave, raster, y, row);
}

INLINE void separate(struct raster *raster, size_t y, const double *restrict row, int channels)
{
    float *first = raster_row(raster, 0, y);
    size_t width = raster->width, plane = raster_pitch(raster);
    for (size_t x = 0; x < width; x++)
        for (int c = 0; c < channels; c++)
            first[c * plane + x] = (float)row[x * channels + c];
}

void raster_put_row(struct raster *raster, size_t y, const double *row)
{
    FOR_CHANNELS(raster->channels, separate, raster, y, row);
}

void raster_get_brightness(const struct raster *raster, size_t y, float *restrict row)
{
    size_t width = raster->width;
    float share = 1.0F / (float)raster->channels;
    memset(row, 0, width * sizeof *row);
    for (int c = 0; c < raster->channels; c++) {
        const float *channel = raster_row(raster, c, y);
        for (size_t x = 0; x < width; x++)
            row[x] += share * channel[x];
    }
}

struct row_tasks {
    size_t count, per_task, scratch_bytes;
    char *scratch;
    row_step *step;
    void *context;
};

static void run_rows(void *context, size_t task, int worker)
{
    const struct row_tasks *rows = context;
    for (size_t y = task * rows->per_task; y < MIN((task + 1) * rows->per_task, rows->count); y++)
        rows->step(rows->context, y, rows->scratch + (size_t)worker * rows->scratch_bytes);
}

ths_status rows_run(struct job *job, size_t count, size_t scratch_bytes, row_step *step, void *context)
{
    scratch_bytes = divide_up(scratch_bytes, CACHE_LINE) * CACHE_LINE;
    struct row_tasks rows = {count,         divide_up(MAX(count, 1), MOST_TASKS),
                             scratch_bytes, alloc_bulk(scratch_bytes, (size_t)job->threads),
                             step,          context};
    if (!rows.scratch)
        return FAIL_MEMORY(job->error);
    ths_status status = job_run(job, divide_up(count, rows.per_task), run_rows, &rows);
    alloc_free(rows.scratch);
    return status;
}
