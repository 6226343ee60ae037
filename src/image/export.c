#include "image/export.h"

#include "base/alloc.h"
#include "base/view.h"
#include "descent/wrap.h"

#include <math.h>
#include <string.h>

static struct margins margins_round(const struct field *field, const ths_image *out)
{
    return (struct margins){(field->shape.width - out->width) / 2, (field->shape.height - out->height) / 2};
}

static size_t row_length(const struct export *export)
{
    return (export->out->width + 2 * export->margins.x) * (size_t) export->out->channels;
}

/* `b` may be null. */
static void read_row(const struct export *export, size_t y, double *x, double *b, double *scratch)
{
    if (export->smoother) {
        smoother_read_row(export->smoother, y, export->antialias, x, b, scratch);
    } else if (export->x) {
        raster_get_row(export->x, y, x);
        if (b)
            raster_get_row(export->b, y, b);
    } else {
        view_read_row(export->x_view, y, x);
        if (b)
            view_read_row(export->in, y, b);
    }
}

/* Tells whether the output is the field's x, with no step between. */
static bool is_plain(const struct export *export)
{
    return export->smoother && !export->smoother->planes.count && export->smoother->chroma == 1 &&
           !export->margins.x && export->antialias == 0 && export->detail == 0 && !export->only;
}

static void export_row(void *context, size_t row, void *scratch)
{
    const struct export *export = context;
    size_t length = row_length(export), y = row + export->margins.y;
    uint8_t *bytes = is_plain(export) ? view_plain_bytes(export->out, row) : NULL;
    if (bytes) {
        field_get_bytes(&export->smoother->field, y, bytes);
        return;
    }
    double *x = scratch, *b = export->detail != 0 ? x + length : NULL, *rest = x + 2 * length;
    read_row(export, y, x, b, rest);
    for (size_t i = 0; b && i < length; i++)
        x[i] += export->detail * (b[i] - x[i]);
    x += export->margins.x * (size_t) export->out->channels;
    if (export->only)
        only_blend_row(export->only, export->in, row, x, rest);
    view_write_row(export->out, row, x);
}

ths_status export_colours(struct export export, struct job *job)
{
    size_t bytes = 3 * row_length(&export) * sizeof(double);
    if (export.only)
        bytes += only_scratch_bytes(export.in);
    return rows_run(job, export.out->height, bytes, export_row, &export);
}

double export_rounded_light(const struct raster *x, const ths_image *out)
{
    enum { MOST_SAMPLES = 1 << 16 };
    const double harmless = 0.02; /* This share of the light was set by judgement. */
    ths_image view = view_resolved(out);
    size_t count = type_is_float(out->type) ? 0 : raster_pitch(x) * (size_t)x->channels;
    double light = 0, added = 0;
    for (size_t i = 0; i < count; i += count / MOST_SAMPLES | 1) {
        double value = fmax(view.low + (view.high - view.low) * x->data[i], 0);
        light += value;
        added += round(value) - value;
    }
    return fabs(added) > harmless * light ? added / light : 0;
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
    alloc_free(row);
    return THS_OK;
}

struct edge_export {
    const struct field *field;
    const ths_image *out;
    uint8_t *flags;
};

static void export_edge_row(void *context, size_t y, int worker)
{
    (void)worker;
    const struct edge_export *edges = context;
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

size_t export_edges(const struct smoother *smoother, const ths_image *out, uint8_t *edges)
{
    const struct field *field = &smoother->field;
    if (smoother->planes.count)
        return volume_give_cuts(&smoother->volume, edges);
    if (edges)
        pool_run(smoother->job->pool, out->height, export_edge_row, &(struct edge_export){field, out, edges});
    return smoother->options->wrap ? wrap_count_cuts(field, smoother->margins) : field_count_cuts(field);
}
