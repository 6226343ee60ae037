#include "descent/import.h"

#include "base/util.h"
#include "base/view.h"
#include "descent/fill.h"

struct import {
    const struct source *source;
    struct field *field;
};

static void put_weights(const struct import *self, size_t y, double *weights)
{
    const struct source *source = self->source;
    double least = source->least_weight;
    for (size_t x = 0, width = source->colour.width; x < width; x++) {
        double lowest = weights[x] > 0 ? least : 0;
        weights[x] = weights[x] > lowest ? weights[x] : lowest;
    }
    wrap_row(weights, source->colour.width, 1, source->margins.x);
    field_put_row(self->field, PLANE_W, y, weights);
}

static void import_row(void *context, size_t y, void *scratch)
{
    const struct import *self = context;
    const struct source *source = self->source;
    const ths_image *image = &source->colour;
    struct field *field = self->field;
    double *weights = scratch, *row = weights + field->shape.width;
    size_t from = wrap_place(y, source->margins.y, image->height);
    const uint8_t *bytes = source->chroma == 1 && !source->margins.x ? view_plain_bytes(image, from) : NULL;
    if (field->shape.weighted)
        source_read_weights(source, from, weights, row);
    if (bytes) {
        field_put_bytes(field, y, bytes);
    } else {
        source_read_colours(source, from, row);
        if (field->shape.weighted && type_is_float(image->type))
            source_clear_missing(source, row, weights);
        wrap_row(row, image->width, (size_t)image->channels, source->margins.x);
        field_put_row(field, PLANE_B, y, row);
    }
    if (field->shape.weighted)
        put_weights(self, y, weights);
}

static void import_raster_row(void *context, size_t y, void *scratch)
{
    const struct import *self = context;
    struct field *field = self->field;
    source_read_floats(self->source, y, scratch);
    field_put_floats(field, PLANE_B, y, scratch, field->shape.width);
    if (!field->shape.weighted)
        return;
    raster_get_row(self->source->weights, y, scratch);
    put_weights(self, y, scratch);
}

ths_status source_import(const struct source *source, struct survey survey, struct field *field,
                         struct job *job)
{
    bool has_holes = survey.least_weight == 0;
    field->least_weight = source_least_weight(source, survey);
    field_set_range(field, survey.low, survey.high);
    TRY(rows_run(job, field->shape.height, source_scratch_bytes(field->shape.width),
                 source->values ? import_raster_row : import_row, &(struct import){source, field}));
    return has_holes ? fill_missing(field, job) : THS_OK;
}

struct raster_import {
    struct source source;
    struct raster *values, *weights;
};

static void read_row(void *context, size_t y, void *scratch)
{
    const struct raster_import *self = context;
    const struct source *source = &self->source;
    const ths_image *image = &source->colour;
    double *weights = scratch, *row = weights + self->values->width;
    size_t from = wrap_place(y, source->margins.y, image->height);
    if (self->weights->data)
        source_read_weights(source, from, weights, row);
    source_read_colours(source, from, row);
    if (self->weights->data) {
        source_clear_missing(source, row, weights);
        wrap_row(weights, image->width, 1, source->margins.x);
        raster_put_row(self->weights, y, weights);
    }
    wrap_row(row, image->width, (size_t)image->channels, source->margins.x);
    raster_put_row(self->values, y, row);
}

ths_status source_read(const struct source *source, struct raster *values, struct raster *weights,
                       struct job *job)
{
    struct raster_import self = {*source, values, weights};
    size_t width = source->colour.width + 2 * source->margins.x,
           height = source->colour.height + 2 * source->margins.y;
    struct survey survey;
    self.source.chroma = 1;
    TRY(source_survey(source, &survey, job));
    TRY(raster_shape(values, width, height, source->colour.channels, job->error));
    raster_free(weights);
    if (survey.least_weight < 1)
        TRY(raster_shape(weights, width, height, 1, job->error));
    return rows_run(job, height, source_scratch_bytes(width), read_row, &self);
}
