#include "image/export.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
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

static void export_rows(void *context, size_t band, int worker)
{
    const struct export *export = context;
    const struct field *field = export->field;
    const ths_image_options *options = export->options;
    size_t length = field->shape.width * (size_t)field->shape.channels;
    double *x = export->scratch + (size_t)worker * SCRATCH_ROWS * length, *b = x + length;
    for (size_t y = band * BAND_ROWS; y < MIN((band + 1) * BAND_ROWS, field->shape.height); y++) {
        field_get_row(field, PLANE_X, y, x);
        if (options->antialias > 0 || options->detail != 0)
            field_get_row(field, PLANE_B, y, b);
        if (options->antialias > 0)
            antialias_row(field, y, options->antialias, x, b, b + length);
        for (size_t i = 0; options->detail != 0 && i < length; i++)
            x[i] += options->detail * (b[i] - x[i]);
        scale_chroma(x, field->shape.width, field->shape.channels, 1 / options->chroma);
        view_write_row(export->out, y, x);
    }
}

ths_status export_colours(const struct field *field, const ths_image_options *options, const ths_image *out,
                          struct job *job)
{
    size_t rows = (size_t)job->threads * SCRATCH_ROWS * (size_t)field->shape.channels;
    struct export export = {field, options, out, alloc_bulk(field->shape.width, rows * sizeof(double))};
    if (!export.scratch)
        return FAIL_MEMORY(job->error);
    ths_status status = job_run(job, divide_up(field->shape.height, BAND_ROWS), export_rows, &export);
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
    uint8_t *flags;
};

static void export_edge_row(void *context, size_t y, int worker)
{
    (void)worker;
    const struct edges *edges = context;
    const struct field *field = edges->field;
    size_t width = field->shape.width;
    for (enum direction direction = RIGHT; direction <= DOWN; direction++) {
        uint8_t *row = edges->flags + direction * field_pixels(field) + y * width;
        memset(row, 0, width);
        for (size_t cell = 0; cell < field->cells; cell++)
            for (int parity = 0; parity < 2; parity++)
                for (unsigned cut = field_cut_lanes(field, y, cell, direction, parity); cut; cut &= cut - 1)
                    row[cell * CELL + (size_t)(2 * __builtin_ctz(cut) + parity)] = 1;
    }
}

void export_edges(const struct field *field, uint8_t *edges, struct job *job)
{
    pool_run(job->pool, field->shape.height, export_edge_row, &(struct edges){field, edges});
}
