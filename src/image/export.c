#include "image/export.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "descent/wrap.h"
#include "model/colour.h"
#include "photo/antialias.h"

#include <string.h>

enum { SCRATCH_ROWS = 2 + ANTIALIAS_ROWS };

struct export
{
    const struct field *field;
    const ths_image_options *options;
    const ths_image *out;
    double *scratch;
};

static struct margins margins_round(const struct field *field, const ths_image *out)
{
    return (struct margins){(field->shape.width - out->width) / 2, (field->shape.height - out->height) / 2};
}

static void export_rows(void *context, size_t band, int worker)
{
    const struct export *export = context;
    const struct field *field = export->field;
    const ths_image_options *options = export->options;
    size_t length = field->shape.width * (size_t)field->shape.channels;
    double *x = export->scratch + (size_t)worker * SCRATCH_ROWS * length, *b = x + length;
    struct margins margins = margins_round(field, export->out);
    for (size_t row = band * BAND_ROWS; row < MIN((band + 1) * BAND_ROWS, export->out->height); row++) {
        size_t y = row + margins.y;
        field_get_row(field, PLANE_X, y, x);
        if (options->antialias > 0 || options->detail != 0)
            field_get_row(field, PLANE_B, y, b);
        if (options->antialias > 0)
            antialias_row(field, y, options->antialias, x, b, b + length);
        for (size_t i = 0; options->detail != 0 && i < length; i++)
            x[i] += options->detail * (b[i] - x[i]);
        scale_chroma(x, field->shape.width, field->shape.channels, 1 / options->chroma);
        view_write_row(export->out, row, x + margins.x * (size_t)field->shape.channels);
    }
}

ths_status export_colours(const struct field *field, const ths_image_options *options, const ths_image *out,
                          struct job *job)
{
    size_t rows = (size_t)job->threads * SCRATCH_ROWS * (size_t)field->shape.channels;
    struct export export = {field, options, out, alloc_bulk(field->shape.width, rows * sizeof(double))};
    if (!export.scratch)
        return FAIL_MEMORY(job->error);
    ths_status status = job_run(job, divide_up(out->height, BAND_ROWS), export_rows, &export);
    free(export.scratch);
    return status;
}

ths_status export_alpha(const ths_image *in, const ths_image *out, ths_error *error)
{
    if (!out->has_alpha)
        return THS_OK;
    double *row = alloc_bulk(out->width, sizeof(double));
    if (!row)
        return FAIL_MEMORY(error);
    for (size_t x = 0; x < out->width; x++)
        row[x] = 1;
    ths_image from = view_alpha(in), to = view_alpha(out);
    for (size_t y = 0; y < out->height; y++) {
        if (in->has_alpha)
            view_read_row(&from, y, row);
        view_write_row(&to, y, row);
    }
    free(row);
    return THS_OK;
}

struct edges {
    const struct field *field;
    const ths_image *out;
    uint8_t *flags;
};

static void export_edge_row(void *context, size_t y, int worker)
{
    (void)worker;
    const struct edges *edges = context;
    const struct field *field = edges->field;
    struct margins margins = margins_round(field, edges->out);
    size_t width = edges->out->width;
    for (enum direction direction = RIGHT; direction <= DOWN; direction++) {
        uint8_t *row = edges->flags + (direction * edges->out->height + y) * width;
        memset(row, 0, width);
        for (size_t cell = 0; cell < field->cells; cell++)
            for (uint32_t cut = field_cut_bits(field, y + margins.y, cell, direction); cut; cut &= cut - 1) {
                size_t x = cell * CELL + (size_t)__builtin_ctz(cut);
                if (x >= margins.x && x - margins.x < width)
                    row[x - margins.x] = 1;
            }
    }
}

void export_edges(const struct field *field, const ths_image *out, uint8_t *edges, struct job *job)
{
    pool_run(job->pool, out->height, export_edge_row, &(struct edges){field, out, edges});
}
