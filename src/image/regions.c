#include "image/regions.h"

#include "base/alloc.h"
#include "base/util.h"
#include "regions/bridges.h"
#include "regions/hierarchy.h"
#include "regions/slivers.h"
#include "settings/options.h"

#include <math.h>

/* At this lambda, a smoothing radius of 1000 pixels, the model's pieces are flat, and so its edges close. */
#define FLAT_LAMBDA 1e6

/* Only the edges are kept, so x may be off by this share of white, which was set by judgement. */
#define ROUGH_TOL 0.05

/* The regions come from the guide, or from the input if there is no guide. */
static struct source subject_of(const ths_image *in, const struct options *options, double chroma)
{
    const ths_image *image = options->guide ? options->guide : in;
    return source_of(image, 0, image->channels, options->mask, chroma);
}

/* The edges need no exact x, nor the steps that come after the solve. */
static struct image_call fine_call(const ths_image *image, const ths_image *mask,
                                   const struct image_call *whole)
{
    const struct options *options = &whole->options;
    struct image_call call = {image, .options = options_default(), .planes = whole->planes};
    struct options *fine = &call.options;
    double shrinking =
        (double)image->width * (double)image->height / ((double)whole->in->width * (double)whole->in->height);
    fine->alpha = options->alpha / (options->was_relative ? sqrt(shrinking) : 1);
    fine->mu = model_from_prices(FLAT_LAMBDA, 2 / fine->alpha).mu;
    fine->effort = options->effort == THS_EFFORT_BEST ? THS_EFFORT_BEST : THS_EFFORT_FAST;
    fine->tol = ROUGH_TOL;
    fine->max_steps = 1;
    fine->per_channel = options->per_channel;
    fine->chroma = options->chroma;
    fine->round = options->round || (!whole->planes.count && !options->objects);
    fine->adaptive = options->adaptive;
    fine->descreen = options->descreen;
    fine->mask = mask;
    return call;
}

struct partition partition_for(const struct image_call *call, uint32_t *labels)
{
    struct volume_planes planes = call->planes;
    struct partition partition = {call->in->width, call->in->height, call->options.wrap,
                                  .plane_height = planes.count ? call->in->height / planes.count : 0};
    partition.labels = labels;
    for (enum axis axis = 0; planes.count && axis < AXES; axis++)
        partition.faces[axis] = 1 / planes.spacings[axis];
    return partition;
}

size_t regions_bytes(const struct image_call *call, int threads)
{
    const struct options *options = &call->options;
    struct source source = subject_of(call->in, options, 1);
    struct reduced reduced = reduced_shape(&source);
    const ths_image *image = options->objects ? &reduced.image : &source.colour;
    struct image_call fine = fine_call(image, options->objects ? NULL : options->mask, call);
    double pixels = (double)image->width * (double)image->height;
    double for_objects = (double)reduced_bytes(&reduced) + pixels * (CUE_PLANES + 1) * sizeof(float);
    return size_from((double)call_bytes(&fine, threads) + (double)call_links(&fine) +
                     (options->objects ? for_objects : 0));
}

ths_status regions_start(struct partition *partition, const ths_image *in, const ths_image *mask,
                         struct job *job)
{
    struct source source = source_of(in, 0, in->channels, mask, 1);
    partition_unite(partition);
    return partition_clear_missing(partition, &source, job);
}

/* Splits the partition along the model's edges, from all groups of channels. */
static ths_status split_finely(struct partition *partition, struct image_call call, bool keeps_lines,
                               struct job *job)
{
    call.options.edges = alloc_bulk(call_links(&call), 1);
    ths_status status =
        call.options.edges ? call_run(&call, &(struct findings){0}, job) : FAIL_MEMORY(job->error);
    if (status == THS_OK)
        status = partition_split(partition, call.options.edges, job->error);
    alloc_free(call.options.edges);
    TRY(status);
    struct source source = source_of(call.in, 0, call.in->channels, call.options.mask, 1);
    TRY(slivers_dissolve(partition, &source, job));
    if (keeps_lines)
        TRY(bridges_lay(partition, &source, job));
    return partition_split(partition, NULL, job->error);
}

struct region_search {
    struct partition *partition;
    const struct image_call *call;
    struct stage stage;
    struct reduced reduced;
    struct partition small;
    struct colour_judge by_colours;
    struct object_judge by_objects;
};

static ths_status prepare_colours(struct region_search *self, struct job *job)
{
    const struct options *options = &self->call->options;
    struct source source = subject_of(self->call->in, options, options->chroma);
    struct image_call call = fine_call(&source.colour, options->mask, self->call);
    TRY(regions_start(self->partition, self->call->in, options->mask, job));
    job->stage = self->stage;
    TRY(split_finely(self->partition, call, options->drawing, job));
    self->by_colours = (struct colour_judge){.alpha = call.options.alpha, .is_adaptive = options->adaptive};
    return colour_judge_init(&self->by_colours, self->partition, &source, job);
}

static ths_status prepare_objects(struct region_search *self, struct job *job)
{
    struct source source = subject_of(self->call->in, &self->call->options, 1);
    const ths_image *image = &self->reduced.image;
    TRY(reduced_make(&self->reduced, &source, job));
    self->small = (struct partition){image->width, image->height,
                                     .labels = alloc_bulk(image->width * image->height, sizeof(uint32_t))};
    if (!self->small.labels)
        return FAIL_MEMORY(job->error);
    TRY(regions_start(&self->small, image, NULL, job));
    job->stage = self->stage;
    TRY(split_finely(&self->small, fine_call(image, NULL, self->call), false, job));
    job->stage = stage_part(self->stage, 1, 1);
    TRY(regions_start(self->partition, self->call->in, self->call->options.mask, job));
    TRY(reduced_enlarge(&self->reduced, &self->small, &source, self->partition, job));
    return object_judge_init(&self->by_objects, self->partition, &self->reduced, job);
}

/* The fine regions end at a wrapped seam. Merging joins them across the seam, as across any border. */
ths_status regions_find(struct partition *partition, const struct image_call *call, struct job *job)
{
    const struct options *options = &call->options;
    struct stage stage = job->stage;
    struct region_search self = {partition, call, .stage = stage_part(stage, 0, 0.8)};
    struct merging merging = {options->regions, options->min_area, options->level, options->contours};
    job->stage = stage_part(stage, 0, 0);
    partition->wrap = THS_WRAP_NONE;
    ths_status status = options->objects ? prepare_objects(&self, job) : prepare_colours(&self, job);
    job->stage = stage_part(stage, 0.8, 1);
    partition->wrap = options->wrap;
    if (status == THS_OK)
        status = hierarchy_merge(
            partition, options->objects ? &self.by_objects.judge : &self.by_colours.judge, merging, job);
    alloc_free(self.reduced.image.data);
    alloc_free(self.small.labels);
    moments_free(&self.by_colours.moments);
    object_judge_free(&self.by_objects);
    return status;
}
