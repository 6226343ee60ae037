#include "image/look.h"

#include "base/view.h"
#include "descent/import.h"
#include "noise/clipping.h"
#include "noise/denoise.h"
#include "noise/hot.h"
#include "photo/adaptive.h"
#include "photo/dejpeg.h"
#include "photo/soft.h"
#include "photo/tone.h"
#include "raster/blur.h"

#include <math.h>

static bool look_drops_outliers(const struct options *options)
{
    return options->outliers == THS_OUTLIERS_AUTO ? noise_exists(&options->noise)
                                                  : options->outliers == THS_OUTLIERS_DROP;
}

static bool needs_input_after(const struct options *options, double detail)
{
    return options->soft || noise_exists(&options->noise) || options->stops > 0 || detail != 0;
}

bool look_has_steps(const struct options *options)
{
    return options->soft || options->adaptive || noise_exists(&options->noise) ||
           look_drops_outliers(options) || options->descreen > 0 || options->stops > 0;
}

/* The spare becomes x, unless it holds the light. */
struct look_bytes look_bytes(const struct look *look, const struct source *source, int threads)
{
    const struct options *options = look->options;
    if (!look_has_steps(options))
        return (struct look_bytes){0, 0};
    double plane = sizeof(float) * (double)(source->colour.width + 2 * source->margins.x) *
                   (double)(source->colour.height + 2 * source->margins.y);
    int channels = source->colour.channels, modelled = options->stops > 0 ? 1 : channels;
    bool needs_two = needs_input_after(options, options->detail) || look_drops_outliers(options);
    int light = options->stops > 0 ? channels : 0, weights = source_guess(source).least_weight < 1;
    double held = plane * ((needs_two ? 2 : 1) * modelled + light + weights);
    double softening = options->soft ? plane * soften_floats(modelled) : 0;
    return (struct look_bytes){
        held, held + fmax(softening, noise_exists(&options->noise)
                                         ? denoise_bytes(plane * channels, look->planes, threads)
                                         : 0)};
}

struct weighing {
    struct raster *values;
    const struct raster *weights;
    bool divides;
};

static void weigh_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct weighing *self = context;
    const float *weights = raster_row(self->weights, 0, y);
    for (int c = 0; c < self->values->channels; c++) {
        float *row = raster_row(self->values, c, y);
        for (size_t x = 0; x < self->values->width; x++)
            row[x] *= self->divides && weights[x] > 0 ? 1 / weights[x] : weights[x];
    }
}

/* Pixels count by their weights, which are blurred with them. */
static ths_status descreen(struct look *look, struct job *job)
{
    if (!look->weights.data)
        return blur_in_place(&look->b, look->options->descreen, job);
    TRY(rows_run(job, look->b.height, 0, weigh_row, &(struct weighing){&look->b, &look->weights, false}));
    TRY(blur_in_place(&look->b, look->options->descreen, job));
    TRY(blur_in_place(&look->weights, look->options->descreen, job));
    return rows_run(job, look->b.height, 0, weigh_row, &(struct weighing){&look->b, &look->weights, true});
}

ths_status look_prepare(struct look *look, const struct source *source, bool is_guide, struct job *job)
{
    const struct options *options = look->options;
    raster_free(&look->x); /* x is left from the last group or round. */
    TRY(source_read(source, &look->b, &look->weights, job));
    look->noise = options->noise;
    if (curve_suits(&options->noise) && !is_guide)
        TRY(curve_apply(&look->curve, &look->noise, &look->b, job));
    if (look_drops_outliers(options) && !is_guide)
        TRY(hot_pixels_drop(&look->b, &look->weights, look->planes, &look->noise, &look->spare,
                            &look->outliers, job));
    if (options->descreen > 0 && !is_guide)
        TRY(descreen(look, job));
    if (options->stops > 0 && !is_guide) {
        raster_swap(&look->b, &look->spare);
        TRY(tone_logarithm(&look->spare, !type_is_float(source->colour.type), &look->b, job));
    }
    return options->adaptive ? adaptive_stretch(&look->b, job) : THS_OK;
}

void look_release_input(struct look *look, double detail)
{
    if (!needs_input_after(look->options, detail))
        raster_free(&look->b);
    if (look->planes > 1) /* A volume's search needs the room. */
        raster_free(&look->spare);
}

void look_make_room(struct look *look)
{
    if (look->options->stops == 0)
        raster_swap(&look->spare, &look->x);
}

static struct raster memory_of(struct field *field, enum plane plane)
{
    size_t bytes;
    float *memory = field_take_plane(field, plane, &bytes);
    return (struct raster){.data = memory, .capacity = bytes / sizeof *memory};
}

void look_inherit(struct look *look, struct field *field)
{
    if (look->options->soft || noise_exists(&look->options->noise))
        look->inherited[0] = memory_of(field, PLANE_X);
    if (look->options->soft)
        look->inherited[1] = memory_of(field, PLANE_B);
}

static void free_inherited(struct look *look)
{
    raster_free(&look->inherited[0]);
    raster_free(&look->inherited[1]);
}

/* The later steps know nothing of weights, so a pixel without weight gets the model's value as its data. */
static void fill_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct look *look = context;
    const float *weights = raster_row(&look->weights, 0, y);
    for (int c = 0; c < look->b.channels; c++) {
        float *b = raster_row(&look->b, c, y);
        const float *x = raster_row(&look->x, c, y);
        for (size_t i = 0; i < look->b.width; i++)
            b[i] = weights[i] > 0 ? b[i] : x[i];
    }
}

static ths_status remove_noise(struct look *look, struct job *job)
{
    const struct options *options = look->options;
    if (options->is_blocks_only && !look->weights.data)
        TRY(denoise_quickly(&look->x, &look->b, &look->noise, job));
    else
        TRY(denoise(&look->x, &look->b, look->planes, &look->noise, &look->inherited[0], job));
    job->stage = stage_part(job->stage, 1, 1);
    if (options->jpeg_share > 0)
        return dejpeg_pull_raster(&look->x, &look->b, options->quantisation, options->jpeg_share,
                                  &look->inherited[0], job);
    return curve_suits(&options->noise) ? curve_undo(&look->curve, &look->x, &look->b, &look->weights, job)
                                        : clipping_undo(&look->x, &look->b, &look->noise, job);
}

ths_status look_finish(struct look *look, double reach, double *detail, struct job *job)
{
    const struct options *options = look->options;
    bool denoises = noise_exists(&options->noise);
    struct stage stage = job->stage;
    job->stage = stage_part(stage, 0, 0);
    if (look->weights.data && needs_input_after(options, *detail))
        TRY(rows_run(job, look->b.height, 0, fill_row, look));
    job->stage = stage_part(stage, 0, denoises ? 0.2 : 0.9);
    if (options->soft)
        TRY(soften(&look->x, &look->b, reach, look->inherited, job));
    job->stage = stage_part(stage, denoises ? 0.2 : 0.9, 1);
    if (options->adaptive)
        TRY(adaptive_restore(&look->x, job));
    if (options->adaptive && (denoises || *detail != 0))
        TRY(adaptive_restore(&look->b, job));
    if (denoises)
        TRY(remove_noise(look, job));
    free_inherited(look);
    if (options->stops > 0) {
        TRY(tone_map(&look->spare, (struct tone_layers){&look->b, &look->x, options->stops, *detail}, job));
        raster_swap(&look->x, &look->spare);
        *detail = 0;
    }
    return THS_OK;
}

void look_free(struct look *look)
{
    raster_free(&look->b);
    raster_free(&look->weights);
    raster_free(&look->x);
    raster_free(&look->spare);
    free_inherited(look);
}
