#include "image/smoother.h"

#include "base/util.h"
#include "base/view.h"
#include "descent/fill.h"
#include "descent/import.h"
#include "descent/search/search.h"
#include "descent/start.h"
#include "model/colour.h"
#include "photo/antialias.h"
#include "solve/solver.h"
#include "volume/descent.h"
#include "volume/search.h"

#include <math.h>
#include <string.h>

/* From this lambda up, a solve with given cuts starts from a flat x. The limit was set by judgement; at
 * lambda 1,000,000 the flat start more than halves the time. */
enum { LEAST_FLAT_LAMBDA = 300 };

static struct field_shape shape_for(const struct smoother *self, const struct source *source,
                                    struct survey survey)
{
    double least_weight = source_least_weight(source, survey);
    bool ends_wide =
        solver_needs_double(model_lambda(self->model), least_weight, survey.low, survey.high, self->tol);
    bool widens = ends_wide && solver_may_start_narrow(self->model, survey.low, survey.high, self->tol);
    return (struct field_shape){.width = source->colour.width + 2 * source->margins.x,
                                .height = source->colour.height + 2 * source->margins.y,
                                .channels = source->colour.channels,
                                .weighted = survey.least_weight < 1,
                                .wide = ends_wide && !widens,
                                .widens = widens};
}

/* The denoiser takes x only as a first estimate, and a longer search gains under 0.01 dB. */
static bool searches_quickly(const struct options *options)
{
    return options->effort == THS_EFFORT_FAST ||
           (options->effort != THS_EFFORT_BEST && noise_exists(&options->noise));
}

/* A denoised volume keeps the model's outlines, and a search on a halved volume makes them up to 3 dB
 * worse. */
static struct search search_of_volume(const struct options *options)
{
    return (struct search){.quick = searches_quickly(options), .exact = noise_exists(&options->noise)};
}

static size_t bytes_with(const struct smoother *self, ths_solver solver, const struct source *source,
                         struct survey survey, int threads)
{
    if (self->planes.count) {
        struct volume volume =
            volume_shape(source, self->planes, self->model, source_least_weight(source, survey));
        return size_from(volume_bytes(&volume) +
                         fmax(volume_search_bytes(&volume, search_of_volume(self->options)),
                              volume_descent_bytes(&volume)));
    }
    struct field_shape shape = shape_for(self, source, survey);
    double rows =
        (double)threads * (double)shape.width * (MAX_CHANNELS + 1 + shape.channels) * sizeof(double);
    double importing = rows + (shape.weighted ? fill_bytes(shape) : 0);
    double starting = start_bytes(self->options, shape, self->model, threads);
    double descending =
        (double)solver_bytes(solver, shape, self->model, source_least_weight(source, survey), threads);
    return size_from(fmax((double)field_bytes(shape) + fmax(importing, starting), descending));
}

size_t smoother_bytes(const struct smoother *smoother, const struct source *source, int threads)
{
    return bytes_with(smoother, smoother->options->solver, source, source_guess(source), threads);
}

static ths_status check_memory(const struct smoother *self, const struct source *source, struct survey survey)
{
    struct job *job = self->job;
    ths_status status =
        job_check_memory(job, bytes_with(self, self->options->solver, source, survey, job->threads));
    if (status == THS_OK || !job->error ||
        bytes_with(self, THS_SOLVER_ITERATIVE, source, survey, job->threads) > job->max_memory)
        return status;
    ths_error cause = *job->error;
    return FAIL(job->error, status, "%s; the iterative solver would fit", cause.message);
}

ths_status smoother_load(struct smoother *smoother, const struct source *source)
{
    struct survey survey;
    smoother_unload(smoother);
    smoother->chroma = source->chroma;
    TRY(source_survey(source, &survey, smoother->job));
    TRY(check_memory(smoother, source, survey));
    if (smoother->planes.count) {
        smoother->volume =
            volume_shape(source, smoother->planes, smoother->model, source_least_weight(source, survey));
        return volume_import(&smoother->volume, source, smoother->job);
    }
    TRY(field_init(&smoother->field, shape_for(smoother, source, survey), smoother->model,
                   smoother->job->error));
    return source_import(source, survey, &smoother->field, smoother->job);
}

void smoother_unload(struct smoother *smoother)
{
    field_recycle(&smoother->field);
    volume_free(&smoother->volume);
    smoother->is_searched = smoother->holds_cuts = false;
}

static struct descent plain_descent(const struct smoother *self)
{
    return (struct descent){
        .solver = self->options->solver, .tol = self->tol, .max_steps = self->options->max_steps};
}

/* A start treats each copy of a seam in its own way. So the field is solved once, and the margins then take
 * the picture's cuts. */
static ths_status close_seams(struct smoother *self)
{
    if (!self->margins.x && !self->margins.y)
        return THS_OK;
    struct descent descent = plain_descent(self);
    TRY(bcd_run(&self->field, &descent, self->job));
    wrap_links(&self->field, self->margins);
    return THS_OK;
}

ths_status smoother_search(struct smoother *smoother, double *lower_bound)
{
    smoother->is_searched = true;
    if (smoother->planes.count)
        return smoother->options->start == THS_START_INPUT
                   ? volume_start_from_input(&smoother->volume, smoother->job)
                   : volume_search(&smoother->volume, search_of_volume(smoother->options), smoother->job);
    TRY(start_field(&smoother->field, smoother->options, searches_quickly(smoother->options), lower_bound,
                    smoother->job));
    return close_seams(smoother);
}

struct starting {
    struct smoother *smoother;
    const struct raster *x;
};

static void put_start_row(void *context, size_t y, void *scratch)
{
    const struct starting *self = context;
    struct field *field = &self->smoother->field;
    double *row = scratch;
    raster_get_row(self->x, y, row);
    scale_chroma(row, field->shape.width, field->shape.channels, self->smoother->chroma);
    for (size_t i = 0; i < field->shape.width * (size_t)field->shape.channels; i++)
        row[i] = CLAMP(row[i], field->low, field->high);
    field_put_row(field, PLANE_X, y, row);
}

static size_t row_bytes(const struct field *field)
{
    return field->shape.width * (size_t)field->shape.channels * sizeof(double);
}

/* The search's moves let the cuts follow the new data. */
ths_status smoother_start_from(struct smoother *smoother, const struct raster *x)
{
    struct field *field = &smoother->field;

    TRY(rows_run(smoother->job, x->height, row_bytes(field), put_start_row, &(struct starting){smoother, x}));
    bcd_threshold(field, smoother->job);
    TRY(search_refine(field, (struct search){.round = smoother->options->round}, smoother->job));
    return close_seams(smoother);
}

/* x takes the colour of b's middle pixel. */
static void flatten_row(void *context, size_t y, void *scratch)
{
    struct field *field = context;
    size_t width = field->shape.width;
    float *row = scratch;
    field_get_floats(field, PLANE_B, field->shape.height / 2, row, width);
    for (float *channel = row; channel < row + width * (size_t)field->shape.channels; channel += width) {
        float middle = channel[width / 2];
        for (size_t x = 0; x < width; x++)
            channel[x] = middle;
    }
    field_put_floats(field, PLANE_X, y, row, width);
}

/* Opens all links, before the held cuts are added, and starts x. At x = b the residual is lambda times the
 * texture, and each factor of ten costs a cycle. At a flat x the residual is no more than b's range. */
static ths_status start_holding(struct smoother *smoother)
{
    struct field *field = &smoother->field;
    smoother->holds_cuts = true;
    field_open_links(field);
    if (field->lambda >= LEAST_FLAT_LAMBDA)
        return rows_run(smoother->job, field->shape.height, row_bytes(field), flatten_row, field);
    field_reset(field, smoother->job);
    return THS_OK;
}

ths_status smoother_hold_cuts(struct smoother *smoother, const struct links *cuts)
{
    TRY(start_holding(smoother));
    field_add_cuts(&smoother->field, cuts);
    return THS_OK;
}

struct holding {
    const struct smoother *smoother;
    struct label_view regions;
};

/* Gives the labels of the field's row y, with its margins. */
static void read_labels(const struct holding *self, size_t y, uint32_t *row)
{
    struct label_view regions = self->regions;
    struct margins margins = self->smoother->margins;
    const uint32_t *from = regions.data + wrap_place(y, margins.y, regions.height) * regions.row_stride;
    for (size_t x = 0, place = wrap_place(0, margins.x, regions.width); x < regions.width + 2 * margins.x;
         x++) {
        row[x] = from[place * regions.pixel_stride];
        place = place + 1 < regions.width ? place + 1 : 0;
    }
}

static void cut_row(void *context, size_t y, void *scratch)
{
    const struct holding *self = context;
    const struct field *field = &self->smoother->field;
    size_t width = field->shape.width;
    uint32_t *row = scratch, *below = row + width;
    read_labels(self, y, row);
    read_labels(self, MIN(y + 1, field->shape.height - 1), below);
    for (size_t x = 0; x < width; x++) {
        struct links *links = field_links(field, y) + x / CELL;
        uint16_t others = (uint16_t) ~(1U << x % CELL / 2);
        if (x + 1 < width && row[x] != row[x + 1])
            links->right[x % 2] &= others;
        if (row[x] != below[x])
            links->down[x % 2] &= others;
    }
}

ths_status smoother_hold_borders(struct smoother *smoother, struct label_view regions)
{
    struct field *field = &smoother->field;
    smoother->holds_cuts = true;
    if (smoother->planes.count)
        return volume_hold_borders(&smoother->volume, regions.data, smoother->job);
    TRY(start_holding(smoother));
    return rows_run(smoother->job, field->shape.height, 2 * field->shape.width * sizeof(uint32_t), cut_row,
                    &(struct holding){smoother, regions});
}

ths_status smoother_solve(struct smoother *smoother, bool wants_energies, struct solution *solution)
{
    const struct options *options = smoother->options;
    struct descent *descent = &solution->descent;
    *solution = (struct solution){.descent = plain_descent(smoother)};
    bool is_quick = options->effort == THS_EFFORT_FAST && options->start == THS_START_SEARCH &&
                    !smoother->field.shape.weighted;
    descent->is_rough = smoother->is_searched && is_quick;
    if (descent->is_rough)
        descent->max_steps = 1;
    descent->transform_first =
        smoother->is_searched && options->start == THS_START_ZERO && options->effort != THS_EFFORT_BEST;
    descent->fixed_edges = smoother->holds_cuts;
    descent->energies = wants_energies ? &solution->energies : NULL;
    if (smoother->planes.count)
        return volume_descend(&smoother->volume, descent, smoother->job);
    TRY(bcd_run(&smoother->field, descent, smoother->job));
    bool has_closed_seams;
    TRY(wrap_check_seams(&smoother->field, smoother->margins, smoother->tol, &has_closed_seams,
                         smoother->job->error));
    descent->converged &= has_closed_seams;
    return THS_OK;
}

static void add_blends(const struct field *field, size_t y, double antialias, double *x, float *blends)
{
    size_t width = field->shape.width, channels = (size_t)field->shape.channels;
    memset(blends, 0, width * channels * sizeof *blends);
    antialias_row(field, y, antialias, blends, width);
    for (size_t c = 0; c < channels; c++)
        for (size_t i = 0; i < width; i++)
            x[i * channels + c] += blends[c * width + i];
}

void smoother_read_row(const struct smoother *smoother, size_t y, double antialias, double *x, double *b,
                       void *scratch)
{
    if (smoother->planes.count) {
        volume_read_row(&smoother->volume, y, smoother->chroma, x, b);
        return;
    }
    const struct field *field = &smoother->field;
    field_get_row(field, PLANE_X, y, x);
    if (antialias > 0)
        add_blends(field, y, antialias, x, scratch);
    scale_chroma(x, field->shape.width, field->shape.channels, 1 / smoother->chroma);
    if (!b)
        return;
    field_get_row(field, PLANE_B, y, b);
    scale_chroma(b, field->shape.width, field->shape.channels, 1 / smoother->chroma);
}

struct reading_out {
    const struct smoother *smoother;
    struct raster *x;
    double antialias;
};

static void read_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct reading_out *self = context;
    const struct field *field = &self->smoother->field;
    float *row = raster_row(self->x, 0, y);
    size_t pitch = raster_pitch(self->x);
    field_get_floats(field, PLANE_X, y, row, pitch);
    if (self->antialias > 0)
        antialias_row(field, y, self->antialias, row, pitch);
    scale_chroma_of_planes(row, self->x->width, pitch, self->x->channels, 1 / self->smoother->chroma);
}

ths_status smoother_read(const struct smoother *smoother, double antialias, struct raster *x)
{
    if (smoother->planes.count)
        return volume_read(&smoother->volume, smoother->chroma, x, smoother->job);
    const struct field *field = &smoother->field;
    TRY(raster_shape(x, field->shape.width, field->shape.height, field->shape.channels,
                     smoother->job->error));
    return rows_run(smoother->job, x->height, 0, read_row, &(struct reading_out){smoother, x, antialias});
}
