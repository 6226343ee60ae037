#include "image/volume/volume.h"

#include "base/cpu.h"
#include "image/call.h"
#include "image/export.h"
#include "image/look.h"
#include "image/regions.h"
#include "image/settings.h"
#include "image/volume/transfer.h"
#include "photo/blocks.h"
#include "photo/hot.h"
#include "regions/hierarchy.h"
#include "regions/slivers.h"
#include "volume/denoise.h"
#include "volume/descent.h"
#include "volume/pieces.h"
#include "volume/search.h"

#include <math.h>

/* Regions are merged from the pieces of a finer model, which has this lambda and a larger alpha. Its edges
 * seldom close, so the pieces end at the faces of small cubes, and a leak goes no further. */
#define FINE_LAMBDA 50.0
#define FINE_ALPHA_FACTOR 1.5
enum { FINE_BLOCK = 4 };

/* They also end at levels of brightness, so that a soft border is round. The step is this share of the root
 * of kappa. */
#define LEVEL_STEP 0.12

#define FAST_EFFORT 0.4
#define MOST_SPACING_RATIO 1e3

struct volume_call {
    ths_image in, out, mask; /* tall */
    ths_image_options options;
    struct job job;
    struct volume volume;
    struct raster b, x; /* the first holds the volume's b. The second has data once the noise is removed */
    struct partition partition;
    struct descent descent;
    struct list energies;
    ths_image_result result;
};

static bool merges_regions(const ths_image_options *options)
{
    return regions_are_asked(options) || options->contours;
}

static struct volume volume_shape(const ths_image *in, const ths_image_options *options)
{
    struct volume volume = {in->width, in->height, in->depth, (size_t)in->channels,
                            .model = settings_model(options, in)};
    double finest = fminf(fminf(in->spacing[AXIS_X], in->spacing[AXIS_Y]), in->spacing[AXIS_Z]);
    for (enum axis axis = 0; axis < AXES; axis++)
        volume.spacings[axis] = finest > 0 ? in->spacing[axis] / finest : 1;
    return volume;
}

size_t volume_call_bytes(const ths_image *in, const ths_image_options *options)
{
    struct volume volume = volume_shape(in, options);
    double voxels = (double)in->width * (double)in->height * (double)in->depth,
           floats = voxels * in->channels * sizeof(float);
    bool has_own_labels = merges_regions(options) && !options->labels;
    double held = floats + voxels * (double)(1 + sizeof(float) + (has_own_labels ? sizeof(uint32_t) : 0));
    double denoising = floats * (1 + VOLUME_DENOISE_FLOATS + VOLUME_DENOISE_PLANE_FLOATS / (double)in->depth);
    double descending = 2 * floats + volume_descent_bytes(&volume);
    return size_from(held + fmax(fmax(volume_search_bytes(&volume), descending),
                                 noise_exists(&options->noise) ? denoising : 0));
}

static ths_status check_options(const ths_image_options *options, int channels, ths_error *error)
{
    const struct clash refused[] = {
        {options->guide, "`guide`"},
        {options->only, "`only`"},
        {options->dejpeg, "`dejpeg`"},
        {options->wrap, "`wrap`"},
        {options->per_channel, "`per-channel`"},
        {options->objects, "`objects`, as in the segment preset"},
        {options->stops > 0, "tone mapping"},
        {options->adaptive, "`adaptive`, as in the cartoon and photo presets"},
        {options->soft, "`soft`, as in the photo and enhance presets"},
        {options->descreen > 0, "`descreen`"},
        {options->solver > THS_SOLVER_ITERATIVE || options->start == THS_START_ZERO, "that solver or start"},
        {channels > MAX_CHANNELS && look_has_steps(options), "denoising over four channels"}};
    const char *name = first_clash(refused, COUNT(refused));
    if (name)
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "a volume does not go with %s; leave that out, or smooth the planes one by one", name);
    return THS_OK;
}

static ths_status check_volume(const ths_image *in, const ths_image *out, const ths_image *mask,
                               ths_error *error)
{
    if (!out || out->depth != in->depth || (mask && mask->depth != in->depth))
        return FAIL(error, THS_ERROR_ARGUMENT, "the output and the mask must have the input's %zu planes",
                    in->depth);
    bool is_given = in->spacing[AXIS_X] != 0 || in->spacing[AXIS_Y] != 0 || in->spacing[AXIS_Z] != 0;
    for (enum axis axis = 0; is_given && axis < AXES; axis++) {
        TRY(check_between("a voxel's side", in->spacing[axis], 1e-30, 1e30, error));
        TRY(check_between("the ratio of a voxel's sides", in->spacing[axis] / in->spacing[(axis + 1) % AXES],
                          1 / MOST_SPACING_RATIO, MOST_SPACING_RATIO, error));
    }
    return check_between("the number of voxels", (double)in->width * (double)in->height * (double)in->depth,
                         0, UINT32_MAX - 1, error);
}

static ths_status load(struct volume_call *self)
{
    struct volume *volume = &self->volume;
    struct job *job = &self->job;
    struct source source =
        source_of(&self->in, 0, self->in.channels, self->options.mask, self->options.chroma);
    TRY(raster_shape(&self->b, volume->width, volume_rows(volume), self->in.channels, job->error));
    volume->b = self->b.data;
    volume->links = alloc_zeroed(volume_voxels(volume), 1);
    TRY(volume->links ? volume_import(volume, &source, job) : FAIL_MEMORY(job->error));
    if (!look_drops_outliers(&self->options))
        return THS_OK;
    struct raster weights = {volume->width, volume_rows(volume), 1, .data = volume->weights}, spare = {0};
    ths_status status =
        hot_pixels_drop(&self->b, &weights, &self->options.noise, &spare, &self->result.outliers, job);
    raster_free(&spare);
    volume->b = self->b.data;
    return status;
}

static double search_effort(const ths_image_options *options)
{
    return options->start == THS_START_INPUT ? 0 : options->effort == THS_EFFORT_FAST ? FAST_EFFORT : 1;
}

/* Gives the label 0 to the voxels without weight, and numbers the pieces of the others. */
static ths_status label_pieces(struct volume_call *self, size_t block)
{
    struct source source = source_of(&self->in, 0, self->in.channels, self->options.mask, 1);
    partition_unite(&self->partition);
    TRY(partition_clear_missing(&self->partition, &source, &self->job));
    self->partition.count = volume_find_pieces(&self->volume, block, self->partition.labels);
    return THS_OK;
}

static ths_status merge(struct volume_call *self, const struct source *source, struct merging merging)
{
    struct colour_judge judge = {.alpha = self->volume.model.alpha};
    ths_status status = colour_judge_init(&judge, &self->partition, source, &self->job);
    if (status == THS_OK)
        status = hierarchy_merge(&self->partition, &judge.judge, merging, &self->job);
    moments_free(&judge.moments);
    return status;
}

/* A blurred object's rim becomes a shell of its own, which would be counted. It is shared out between its
 * sides. */
static ths_status dissolve_shells(struct volume_call *self, const struct source *source)
{
    TRY(merge(self, source, (struct merging){.min_area = self->options.min_area}));
    self->job.stage = stage_part(self->job.stage, 1, 1);
    TRY(slivers_dissolve(&self->partition, source, &self->job));
    volume_cut_borders(&self->volume, self->partition.labels);
    self->partition.count = volume_find_pieces(&self->volume, 0, self->partition.labels);
    return THS_OK;
}

static ths_status find_regions(struct volume_call *self)
{
    const ths_image_options *options = &self->options;
    struct volume *volume = &self->volume;
    struct model model = volume->model;
    volume->model = model_from_prices(FINE_LAMBDA, model_kappa(model) / FINE_ALPHA_FACTOR);
    TRY(volume_search(volume, search_effort(options), &self->job));
    volume->model = model;
    volume_cut_levels(volume, LEVEL_STEP * sqrt(model_kappa(model)));
    TRY(label_pieces(self, FINE_BLOCK));
    struct source source = source_of(&self->in, 0, self->in.channels, options->mask, options->chroma);
    bool stops_by_area_alone = options->min_area && !options->regions && options->level == 0;
    if (stops_by_area_alone)
        TRY(dissolve_shells(self, &source));
    return merge(self, &source,
                 (struct merging){options->regions, options->min_area, options->level, options->contours});
}

static ths_status minimise(struct volume_call *self, struct stage stage)
{
    const ths_image_options *options = &self->options;
    bool holds_borders = regions_are_asked(options);
    self->job.stage = stage_part(stage, 0, 0.4);
    if (merges_regions(options))
        TRY(find_regions(self));
    self->job.stage = stage_part(stage, merges_regions(options) ? 0.4 : 0, 0.5);
    if (holds_borders)
        volume_cut_borders(&self->volume, self->partition.labels);
    else
        TRY(volume_search(&self->volume, search_effort(options), &self->job));
    self->descent = (struct descent){.tol = settings_tol(options, &self->out),
                                     .fixed_edges = holds_borders,
                                     .max_steps = options->effort == THS_EFFORT_FAST ? 1 : options->max_steps,
                                     .energies = options->energies ? &self->energies : NULL};
    self->job.stage = stage_part(stage, 0.5, 1);
    TRY(volume_descend(&self->volume, &self->descent, &self->job));
    self->job.stage = stage_part(stage, 1, 1);
    return options->labels && !holds_borders ? label_pieces(self, 0) : THS_OK;
}

static ths_status remove_noise(struct volume_call *self)
{
    struct volume *volume = &self->volume;
    TRY(raster_shape_like(&self->x, &self->b, self->job.error));
    for (size_t i = 0; i < volume_voxels(volume) * volume->channels; i++)
        self->x.data[i] = (float)volume->x[i];
    free(volume->x);
    volume->x = NULL;
    return volume_denoise(&self->x, &self->b, volume->depth, &self->options.noise, &self->job);
}

static ths_status run(struct volume_call *self, ths_image_result **result)
{
    const ths_image_options *options = &self->options;
    struct job *job = &self->job;
    double solved = noise_exists(&options->noise) ? 0.5 : 0.97;
    job->stage = (struct stage){0, 0.03};
    TRY(load(self));
    TRY(minimise(self, (struct stage){0.03, solved}));
    job->stage = (struct stage){solved, 0.97};
    if (noise_exists(&options->noise))
        TRY(remove_noise(self));
    job->stage = (struct stage){0.97, 1};
    TRY(volume_export(&self->volume, &self->x, options, &self->out, job));
    TRY(export_alpha(&self->in, &self->out, job->error));
    const double *energies = self->energies.items;
    self->result =
        (ths_image_result){.mu = self->volume.model.mu,
                           .alpha = self->volume.model.alpha,
                           .energy = self->energies.count ? energies[self->energies.count - 1] : NAN,
                           .lower_bound = NAN,
                           .cuts = volume_export_edges(&self->volume, options->edges),
                           .steps = self->descent.steps,
                           .converged = self->descent.converged,
                           .solver = THS_SOLVER_ITERATIVE,
                           .outliers = self->result.outliers,
                           .regions = self->partition.count};
    return result ? call_hand_over(self->result, &self->energies, result, job) : THS_OK;
}

static ths_status run_in_job(struct volume_call *self, size_t bytes, ths_image_result **result)
{
    const struct volume *volume = &self->volume;
    TRY(job_check_memory(&self->job, bytes));
    bool has_own_labels = merges_regions(&self->options) && !self->options.labels;
    self->partition =
        (struct partition){volume->width, volume_rows(volume), .plane_height = volume->height,
                           .labels = has_own_labels ? alloc_bulk(volume_voxels(volume), sizeof(uint32_t))
                                                    : self->options.labels};
    for (enum axis axis = 0; axis < AXES; axis++)
        self->partition.faces[axis] = 1 / volume->spacings[axis];
    ths_status status =
        has_own_labels && !self->partition.labels ? FAIL_MEMORY(self->job.error) : run(self, result);
    if (has_own_labels)
        free(self->partition.labels);
    return status;
}

ths_status volume_call(const ths_image *in, const ths_image *out, ths_image_options options,
                       ths_image_result **result, ths_error *error)
{
    TRY(check_volume(in, out, options.mask, error));
    TRY(check_options(&options, in->channels, error));
    struct volume_call self = {view_tall(in), view_tall(out), .options = options,
                               .volume = volume_shape(in, &options)};
    if (options.mask) {
        self.mask = view_tall(options.mask);
        self.options.mask = &self.mask;
    }
    if (noise_exists(&options.noise)) /* the blocks and the noise's model need the true colours */
        self.options.chroma = 1;
    TRY(settings_check(&self.in, &self.out, &self.options, error));
    ths_status status = job_open(&self.job, &options.control, call_threads(&self.in), error);
    if (status == THS_OK)
        status = run_in_job(&self, volume_call_bytes(in, &options), result);
    job_close(&self.job);
    raster_free(&self.b);
    raster_free(&self.x);
    list_free(&self.energies);
    free(self.volume.weights);
    free(self.volume.x);
    free(self.volume.links);
    return status;
}
