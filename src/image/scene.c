#include "image/scene.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view_check.h"
#include "drawing/shapes.h"
#include "figures/figures.h"
#include "image/export.h"
#include "regions/flatten.h"
#include "regions/paint.h"
#include "regions/palette.h"
#include "regions/sieve.h"

#include <math.h>
#include <string.h>

/* A region of less opacity, a limit set by judgement, is empty ground unless the regions are exact. */
#define LEAST_OPACITY 0.04

static bool flattens(const struct image_call *call)
{
    return call->options.drawing && can_flatten(call->in) && !call->options.figures;
}

static const ths_image *subject_of(const struct scene *self)
{
    return self->flat.data ? &self->flat : self->call->in;
}

static struct source source_of_subject(const struct scene *self)
{
    return source_of(subject_of(self), 0, subject_of(self)->channels, self->call->options.mask, 1);
}

size_t scene_bytes(const struct image_call *call, int threads)
{
    const struct options *options = &call->options;
    double plane = (double)call->in->width * (double)call->in->height * sizeof(float);
    double finding = options->figures ? (FIGURE_PLANES + 2) * plane
                     : options->exact ? plane
                                      : (double)regions_bytes(call, threads);
    return size_from(finding + (flattens(call) ? 2 * MAX_CHANNELS * plane : 0));
}

struct brightness_reading {
    struct source source;
    float *brightness;
    bool is_ink;
};

/* What is transparent or unknown is the ground: white for ink, and for cells black. */
static void read_brightness(void *context, size_t y, void *scratch)
{
    const struct brightness_reading *self = context;
    size_t width = self->source.colour.width, channels = (size_t)self->source.colour.channels;
    double *weights = scratch, *colours = weights + width;
    source_read_row(&self->source, y, colours, weights);
    for (size_t x = 0; x < width; x++) {
        double sum = 0, weight = MIN(weights[x], 1);
        for (size_t c = 0; c < channels; c++)
            sum += *colours++;
        self->brightness[y * width + x] =
            (float)(weight * sum / (double)channels + (1 - weight) * self->is_ink);
    }
}

static ths_status keep_ink(struct scene *self, const float *covers, ths_error *error)
{
    size_t pixels = partition_pixels(self->partition);
    float *samples = alloc_zeroed(pixels, 2 * sizeof *samples);
    self->ink = (ths_image){samples,       THS_TYPE_F32,     self->partition->width, self->partition->height,
                            .channels = 1, .has_alpha = true};
    for (size_t i = 0; samples && i < pixels; i++)
        samples[2 * i + 1] = covers[i];
    return samples ? THS_OK : FAIL_MEMORY(error);
}

static ths_status find_on_planes(struct scene *self, struct figures *figures, struct job *job)
{
    const struct options *options = &self->call->options;
    struct source whole = source_of_subject(self);
    struct brightness_reading reading = {whole, figures->planes[0], options->figures == THS_FIGURES_INK};
    if (options->guide)
        reading.source = source_of(options->guide, 0, options->guide->channels, options->mask, 1);
    TRY(rows_run(job, self->partition->height, source_row_doubles(&reading.source) * sizeof(double),
                 read_brightness, &reading));
    TRY((reading.is_ink ? ink_find : cells_find)(figures));
    if (source_may_have_weights(&whole)) {
        TRY(partition_clear_missing(self->partition, &whole, job));
        TRY(partition_split(self->partition, NULL, job->error));
    }
    if (options->contours)
        paint_borders(self->partition, NULL, options->contours);
    return reading.is_ink ? keep_ink(self, figures->planes[0], job->error) : THS_OK;
}

static ths_status find_figures(struct scene *self, struct job *job)
{
    const struct options *options = &self->call->options;
    struct volume_planes planes = self->call->planes;
    size_t depth = MAX(planes.count, 1), pixels = partition_pixels(self->partition);
    double level = options->level > 0 ? fmin(options->level, 0.999) : 0.5;
    struct figures figures = {{{self->partition->width, self->partition->height / depth, depth}, .job = job},
                              self->partition,
                              level / (1 - level),
                              options->descreen,
                              .min_area = options->min_area};
    for (enum axis axis = 0; axis < AXES; axis++)
        figures.grid.spacings[axis] = planes.count ? planes.spacings[axis] : 1;
    float *memory = alloc_bulk(pixels, FIGURE_PLANES * sizeof *memory);
    if (!memory)
        return FAIL_MEMORY(job->error);
    for (size_t i = 0; i < FIGURE_PLANES; i++)
        figures.planes[i] = memory + i * pixels;
    ths_status status = find_on_planes(self, &figures, job);
    alloc_free(memory);
    return status;
}

static ths_status find_exactly(struct scene *self, struct job *job)
{
    const struct options *options = &self->call->options;
    struct source source = source_of_subject(self);
    TRY(regions_start(self->partition, self->call->in, options->mask, job));
    return sieve(self->partition, &source,
                 (struct merging){.min_area = options->min_area, .contours = options->contours}, &self->fills,
                 job);
}

/* Gives the labels the numbers in `choices`. The connected parts of one number are the new regions, and each
 * is filled with the mean of one of its old regions. */
static ths_status regroup(struct scene *self, const struct moments *moments, const uint32_t *choices,
                          ths_error *error)
{
    struct partition *partition = self->partition;
    size_t old_count = partition->count, channels = moments->channels;
    size_t *places = alloc_zeroed(old_count + 1, sizeof *places);
    alloc_free(self->fills);
    self->fills = alloc_zeroed(old_count + 1, channels * sizeof(double));
    ths_status status = places && self->fills ? THS_OK : FAIL_MEMORY(error);
    if (status == THS_OK) {
        for (size_t pixel = 0; pixel < partition_pixels(partition); pixel++)
            places[partition->labels[pixel]] = pixel;
        partition_map(partition, choices);
        status = partition_split(partition, NULL, error);
    }
    for (size_t old = 1; status == THS_OK && old <= old_count; old++)
        memcpy(self->fills + partition->labels[places[old]] * channels, moments_mean(moments, old),
               channels * sizeof(double));
    alloc_free(places);
    return status;
}

static void choose_visible(const struct moments *moments, size_t count, uint32_t *choices)
{
    for (uint32_t label = 1; label <= count; label++)
        choices[label] =
            flattened_opacity(moments_mean(moments, label), moments->channels) < LEAST_OPACITY ? 0 : label;
}

/* Reduces the regions to `colours` colours, or drops the transparent regions if `colours` is 0. */
static ths_status choose_again(struct scene *self, size_t colours, struct job *job)
{
    struct source source = source_of_subject(self);
    struct moments moments = {0};
    size_t count = self->partition->count;
    TRY(job_check_memory(job, 2 * moments_bytes(count, (size_t)source.colour.channels)));
    uint32_t *choices = alloc_zeroed(count + 1, sizeof *choices);
    ths_status status = choices ? moments_measure(&moments, self->partition, &source, FAINT_RIM, job->error)
                                : FAIL_MEMORY(job->error);
    if (status == THS_OK && !colours)
        choose_visible(&moments, count, choices);
    else if (status == THS_OK && !palette_share(&moments, count, colours, choices))
        status = FAIL_MEMORY(job->error);
    if (status == THS_OK)
        status = regroup(self, &moments, choices, job->error);
    moments_free(&moments);
    alloc_free(choices);
    return status;
}

static ths_status find_by_model(struct scene *self, struct job *job)
{
    struct image_call call = *self->call;
    call.in = subject_of(self);
    TRY(regions_find(self->partition, &call, job));
    return self->flat.data ? choose_again(self, 0, job) : THS_OK;
}

ths_status scene_find(struct scene *self, struct job *job)
{
    const struct options *options = &self->call->options;
    if (flattens(self->call))
        TRY(flatten(self->call->in, &self->flat, job->error));
    if (options->figures || options->exact)
        job->stage = stage_part(job->stage, 0, 0);
    TRY((options->figures ? find_figures : options->exact ? find_exactly : find_by_model)(self, job));
    return options->colours ? choose_again(self, options->colours, job) : THS_OK;
}

ths_status scene_draw(const struct scene *self, struct job *job)
{
    const struct options *options = &self->call->options;
    struct artwork artwork = {
        self->call->in, self->partition->labels, options->exact ? OUTLINE_PIXELS : OUTLINE_CURVES,
        regions_are_painted(options) ? self->fills : NULL, !regions_are_painted(options)};
    if (self->ink.data)
        artwork = (struct artwork){&self->ink, self->partition->labels, .outline = OUTLINE_INK};
    return shapes_draw(artwork, options->drawing, job->error);
}

static void paint_ink_row(void *context, size_t y, void *scratch)
{
    const struct scene *self = context;
    const ths_image out = view_channels(self->call->out, 0, self->call->out->channels);
    const float *covers = (const float *)self->ink.data + 2 * y * out.width + 1;
    const uint32_t *labels = self->partition->labels + y * out.width;
    double *sample = scratch, antialias = self->call->options.antialias;
    for (size_t x = 0, rim = 0; x < out.width; x++) {
        rim = antialias > 0 && rim < x ? partition_next_rim(self->partition, x, y) : rim;
        bool is_rim = rim == x;
        double ink = labels[x] != 0;
        for (int c = 0; c < out.channels; c++)
            *sample++ = 1 - ink - (is_rim ? antialias * (covers[2 * x] - ink) : 0);
    }
    view_write_row(&out, y, scratch);
}

/* The fills are converted in place, since each colour gets shorter. */
static void unflatten_fills(const struct scene *self)
{
    size_t channels = (size_t)self->flat.channels;
    for (size_t label = 1; label <= self->partition->count; label++) {
        double colour[MAX_CHANNELS];
        memcpy(colour, self->fills + label * channels, channels * sizeof *colour);
        for (size_t c = 0; c + 1 < channels; c++)
            self->fills[label * (channels - 1) + c] = unflattened(colour, channels, c);
    }
}

static ths_status paint_from(const struct scene *self, const ths_image *in, struct job *job)
{
    const struct image_call *call = self->call;
    if (self->ink.data)
        TRY(rows_run(job, in->height, in->width * (size_t)in->channels * sizeof(double), paint_ink_row,
                     (void *)self));
    else
        TRY(paint((struct painting){self->fills ? self->partition : NULL, self->fills,
                                    call->options.antialias, in, call->out},
                  job));
    return export_alpha(in, call->out, job->error);
}

ths_status scene_paint(const struct scene *self, struct findings *findings, struct job *job)
{
    const struct image_call *call = self->call;
    const struct options *options = &call->options;
    findings->numbers = (ths_image_result){options->mu, options->alpha, NAN, NAN, .converged = true};
    if (self->partition->labels)
        findings->numbers.cuts = paint_borders(self->partition, options->edges, NULL);
    if (self->flat.data)
        unflatten_fills(self);
    if (!views_may_overlap(call->in, call->out) || views_coincide(call->in, call->out))
        return paint_from(self, call->in, job);
    ths_image copy = view_copy(call->in);
    ths_status status = copy.data ? paint_from(self, &copy, job) : FAIL_MEMORY(job->error);
    alloc_free(copy.data);
    return status;
}

void scene_free(struct scene *self)
{
    alloc_free(self->flat.data);
    alloc_free(self->ink.data);
    alloc_free(self->fills);
}
