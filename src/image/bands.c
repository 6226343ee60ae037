#include "image/bands.h"

#include "base/alloc.h"
#include "image/export.h"
#include "image/request.h"
#include "image/steps.h"
#include "regions/seams.h"

#include <math.h>
#include <string.h>

/* The search halves the picture, and JPEG has blocks. Bands agree if each starts at a multiple of this many
 * rows. */
enum { OVERLAP_GRID = 64 };

/* The solution forgets a border as exp(-distance / sqrt(lambda)), so RADII radii leave under 1% of a step.
 * MARGIN pixels more are for the search's moves and the denoiser's blocks. */
enum { RADII = 5, MARGIN = 16 };

/* Regions are found at a far higher lambda, and a cell needs its ground. Their overlap is at least
 * FOR_REGIONS pixels, and SIDES times the side of the smallest region. Both were set by judgement. */
enum { FOR_REGIONS = 128, SIDES = 3 };

/* The rows from `top` to `bottom` are smoothed, and those from `first` to `end` are kept. */
struct band_rows {
    size_t top, first, end, bottom;
};

struct banding {
    const struct image_call *whole;
    struct findings *findings;
    ths_image in, out; /* A band is copied, since the output may replace the input. */
    ths_image guide, mask, only;
    uint8_t *edges;
    uint32_t *labels;
    struct seams seams;
};

/* Returns the pixels that a band must see beyond those that are kept. */
static size_t overlap_of(const struct options *options)
{
    double of_model = RADII * sqrt(model_lambda(options_model(options))) + MARGIN + 3 * options->descreen;
    double of_regions =
        regions_are_asked(options) ? fmax(FOR_REGIONS, SIDES * sqrt((double)options->min_area)) : 0;
    return size_from(ceil(fmax(of_model, of_regions)));
}

bool bands_may_serve(const struct image_call *call)
{
    const struct options *options = &call->options;
    bool ranks_all_regions =
        options->regions || options->colours || options->contours || options->objects || options->drawing;
    bool reaches_far = options->stops > 0 || options->wrap & THS_WRAP_Y || options_have_blur(options) ||
                       options->figures == THS_FIGURES_INK;
    return options->bands && !call->planes.count && !options->steady && !ranks_all_regions && !reaches_far;
}

bool bands_are_needed(const struct image_call *call, const struct job *job)
{
    return bands_may_serve(call) && steps_most_bytes(call, job->threads) > job->max_memory &&
           call->in->height > OVERLAP_GRID + 2 * overlap_of(&call->options);
}

static size_t pixel_bytes(const ths_image *image)
{
    return view_samples(image) * type_size(image->type);
}

static ths_image packed_rows(const ths_image *image, size_t rows)
{
    ths_image packed = *image;
    packed.data = NULL;
    packed.height = rows;
    packed.pixel_stride = packed.row_stride = 0;
    return packed;
}

/* Shapes a band that moves on by `step` rows. Its edges and labels have room of their own. */
static const struct image_call *shape_band(struct band_shape *band, const struct image_call *whole,
                                           size_t step)
{
    static uint32_t stand_in;
    size_t rows = MIN(step + 2 * overlap_of(&whole->options), whole->in->height);
    *band = (struct band_shape){packed_rows(whole->in, rows), packed_rows(whole->out, rows), .call = *whole};
    band->call.in = &band->in;
    band->call.out = &band->out;
    bool has_labels = steps_need_labels(&whole->options);
    band->call.options.labels = has_labels ? &stand_in : NULL;
    band->beside = size_product(rows * whole->in->width, pixel_bytes(whole->in) + pixel_bytes(whole->out) +
                                                             2 + has_labels * sizeof(uint32_t));
    return &band->call;
}

const struct image_call *bands_least(struct band_shape *band, const struct image_call *whole)
{
    return shape_band(band, whole, OVERLAP_GRID);
}

/* Returns the longest step that fits the memory, evened out so that the last band is not thin. */
static size_t choose_step(const struct image_call *whole, const struct job *job)
{
    size_t step = OVERLAP_GRID, height = whole->in->height;
    for (struct band_shape band; step < height; step += OVERLAP_GRID)
        if (steps_most_bytes(shape_band(&band, whole, step + OVERLAP_GRID), job->threads) + band.beside >
            job->max_memory)
            break;
    return divide_up(divide_up(height, divide_up(height, step)), OVERLAP_GRID) * OVERLAP_GRID;
}

static void copy_rows(const ths_image *to, size_t to_row, const ths_image *from, size_t from_row,
                      size_t count)
{
    ths_image target = view_resolved(to), source = view_resolved(from);
    ptrdiff_t size = (ptrdiff_t)pixel_bytes(from), width = (ptrdiff_t)from->width;
    ptrdiff_t run = target.pixel_stride == size && source.pixel_stride == size ? width : 1;
    for (size_t y = 0; y < count; y++)
        for (ptrdiff_t x = 0; x < width; x += run)
            memmove(
                (char *)target.data + (ptrdiff_t)(to_row + y) * target.row_stride + x * target.pixel_stride,
                (char *)source.data + (ptrdiff_t)(from_row + y) * source.row_stride + x * source.pixel_stride,
                (size_t)(run * size));
}

static const ths_image *rows_of(const ths_image *image, struct band_rows span, ths_image *part)
{
    if (!image)
        return NULL;
    *part = view_resolved(image);
    part->data = (char *)part->data + (ptrdiff_t)span.top * part->row_stride;
    part->height = span.bottom - span.top;
    return part;
}

/* The rows shared with the last band come from that band's copy, since its output may have overwritten the
 * input. */
static struct image_call load_band(struct banding *self, struct band_rows span, struct band_rows last)
{
    struct image_call call = *self->whole;
    size_t shared = last.bottom > span.top ? last.bottom - span.top : 0;
    copy_rows(&self->in, 0, &self->in, span.top - last.top, shared);
    copy_rows(&self->in, shared, call.in, span.top + shared, span.bottom - span.top - shared);
    self->in.height = self->out.height = span.bottom - span.top;
    call.in = &self->in;
    call.out = &self->out;
    call.options.guide = rows_of(call.options.guide, span, &self->guide);
    call.options.mask = rows_of(call.options.mask, span, &self->mask);
    call.options.only = rows_of(call.options.only, span, &self->only);
    call.options.edges = self->edges;
    call.options.labels = self->labels;
    call.options.energies = false;
    return call;
}

static bool has_known_pixel(const struct image_call *band, double *scratch)
{
    struct source source = source_of(band->in, 0, band->in->channels, band->options.mask, 1);
    for (size_t y = 0; y < band->in->height; y++) {
        source_read_row(&source, y, scratch + band->in->width, scratch);
        for (size_t x = 0; x < band->in->width; x++)
            if (scratch[x] > 0)
                return true;
    }
    return false;
}

/* A band without any known pixel, such as a map's sea, is copied. */
static ths_status smooth_band(struct image_call band, struct findings *findings, struct job *job)
{
    size_t width = band.in->width, pixels = width * band.in->height;
    double *scratch = alloc_bulk(width, (size_t)(MAX(band.in->channels, MAX_CHANNELS) + 1) * sizeof *scratch);
    if (!scratch)
        return FAIL_MEMORY(job->error);
    bool is_blank = !has_known_pixel(&band, scratch);
    for (size_t y = 0; is_blank && y < band.in->height; y++) {
        view_read_row(band.in, y, scratch);
        view_write_row(band.out, y, scratch);
    }
    alloc_free(scratch);
    if (!is_blank)
        return steps_take(band, findings, job);
    memset(band.options.edges, 0, 2 * pixels);
    if (band.options.labels)
        memset(band.options.labels, 0, pixels * sizeof(uint32_t));
    findings->numbers.converged = true;
    return export_alpha(band.in, band.out, job->error);
}

static void keep_edges(const struct banding *self, struct band_rows span)
{
    const ths_image *whole = self->whole->in;
    size_t count = (span.end - span.first) * whole->width, cuts = 0;
    for (size_t direction = 0; direction < 2; direction++) {
        const uint8_t *flags =
            self->edges + (direction * self->in.height + span.first - span.top) * whole->width;
        for (size_t i = 0; i < count; i++)
            cuts += flags[i];
        if (self->whole->options.edges)
            memcpy(self->whole->options.edges + (direction * whole->height + span.first) * whole->width,
                   flags, count);
    }
    self->findings->numbers.cuts += cuts;
}

static void add_numbers(ths_image_result *sum, ths_image_result band)
{
    if (band.alpha > 0) {
        sum->solver = band.solver;
        sum->noise = band.noise;
        sum->noise_deviation = band.noise_deviation;
        sum->noise_doubt = band.noise_doubt;
    }
    sum->steps = MAX(sum->steps, band.steps);
    sum->converged &= band.converged;
    sum->outliers += band.outliers;
    sum->bands++;
}

static ths_status run_band(struct banding *self, struct band_rows span, struct band_rows last,
                           struct job *job)
{
    struct findings findings = {0};
    ths_status status = smooth_band(load_band(self, span, last), &findings, job);
    findings_free(&findings);
    TRY(status);
    add_numbers(&self->findings->numbers, findings.numbers);
    copy_rows(self->whole->out, span.first, &self->out, span.first - span.top, span.end - span.first);
    keep_edges(self, span);
    if (!self->seams.whole.labels)
        return THS_OK;
    const uint32_t *kept = self->labels + (span.first - span.top) * self->in.width;
    return seams_add(&self->seams, kept, span.end - span.first, findings.numbers.regions, job->error);
}

static ths_status run_bands(struct banding *self, size_t step, struct job *job)
{
    size_t height = self->whole->in->height, overlap = overlap_of(&self->whole->options);
    for (struct band_rows span = {0}, last = {0}; span.end < height; last = span) {
        span = (struct band_rows){span.end ? span.top + step : 0, .first = span.end};
        span.bottom = MIN(span.top + step + 2 * overlap, height);
        span.end = span.bottom == height ? height : span.bottom - overlap;
        job->stage = (struct stage){(double)span.first / (double)height, (double)span.end / (double)height};
        TRY(run_band(self, span, last, job));
    }
    if (self->seams.whole.labels)
        TRY(seams_close(&self->seams, self->whole->options.min_area, job->error));
    self->findings->numbers.regions = self->seams.whole.count;
    return THS_OK;
}

ths_status bands_run(const struct image_call *whole, struct findings *findings, struct job *job)
{
    const struct options *options = &whole->options;
    struct band_shape band;
    size_t step = choose_step(whole, job);
    shape_band(&band, whole, step);
    TRY(job_check_memory(job, steps_usual_bytes(&band.call, job->threads) + band.beside));
    job->max_memory -= band.beside;
    size_t pixels = band.in.width * band.in.height;
    struct arena arena = {0};
    struct banding self = {whole,
                           findings,
                           band.in,
                           band.out,
                           .edges = arena_take(&arena, pixels, 2),
                           .labels =
                               band.call.options.labels ? arena_take(&arena, pixels, sizeof(uint32_t)) : NULL,
                           .seams.whole = {whole->in->width, whole->in->height, .labels = options->labels}};
    self.in.data = arena_take(&arena, pixels, pixel_bytes(whole->in));
    self.out.data = arena_take(&arena, pixels, pixel_bytes(whole->out));
    findings->numbers = (ths_image_result){options->mu, options->alpha, NAN, NAN, .converged = true};
    ths_status status = arena.failed ? FAIL_MEMORY(job->error) : run_bands(&self, step, job);
    seams_free(&self.seams);
    arena_free(&arena);
    return status;
}

ths_status ths_smooth_overlap(const ths_image *in, const ths_settings *settings, size_t *overlap,
                              size_t *grid, ths_error *error)
{
    if (!in || !settings || !overlap || !grid)
        return FAIL(error, THS_ERROR_ARGUMENT, "no argument but the error may be null");
    ths_image shape = *in;
    shape.data = NULL;
    struct request request;
    TRY(request_make(&request, settings, &shape, (double)in->width * (double)in->height,
                     &(struct warnings){0}, error));
    *overlap = overlap_of(&request.options);
    *grid = OVERLAP_GRID;
    return THS_OK;
}
