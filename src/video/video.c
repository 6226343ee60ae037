/* ths_smooth_frame: follow the motion, smooth the frame, and draw it towards the last one. */
#include "base/alloc.h"
#include "base/view.h"
#include "base/view_check.h"
#include "video/links.h"

#include <math.h>
#include <string.h>

/* Of the frames' difference, from black to white: under it a link is open. Measured noise widens it by this
 * many of its own deviations. */
#define OPEN_DIFFERENCE (12 / 255.0)
#define NOISE_FACTOR 1.5

/* The share of a new frame in what a preset measures. */
#define NEW_SHARE 0.1

enum { PIXELS_A_THREAD = 1 << 15 };

/* One block of memory, which the arrays follow. */
struct ths_video {
    bool has_past;
    ths_image_options last_options;
    struct raster frame, result, last_frame, last_result;
    struct luma luma, last_luma;
    struct shift *shifts;
};

static size_t block_count(const ths_image *in)
{
    return divide_up(in->width, MOTION_BLOCK) * divide_up(in->height, MOTION_BLOCK);
}

static size_t video_bytes(const ths_image *in)
{
    double floats = 4.0 * (double)in->width * (double)in->height * in->channels;
    return size_from(sizeof(ths_video) + floats * sizeof(float) +
                     (double)(block_count(in) * sizeof(struct shift)) +
                     2.0 * (double)luma_bytes(in->width, in->height));
}

static ths_video *video_new(const ths_image *in)
{
    ths_video *video = alloc_zeroed(1, video_bytes(in));
    if (!video)
        return NULL;
    struct raster *rasters[] = {&video->frame, &video->result, &video->last_frame, &video->last_result};
    size_t samples = in->width * in->height * (size_t)in->channels;
    float *floats = (float *)(video + 1);
    for (size_t i = 0; i < COUNT(rasters); i++, floats += samples)
        *rasters[i] = (struct raster){in->width, in->height, in->channels, floats, samples};
    video->shifts = (struct shift *)floats;
    video->luma = luma_on(video->shifts + block_count(in), in->width, in->height);
    video->last_luma = luma_on(video->luma.full + luma_bytes(in->width, in->height), in->width, in->height);
    return video;
}

struct step {
    ths_video *video;
    ths_image in, out; /* their colours */
    struct frame_links links;
    struct job job;
};

/* A sample that is missing counts as black. */
static void read_row(const ths_image *image, size_t y, double *row, struct raster *raster)
{
    size_t channels = (size_t)image->channels;
    view_read_row(image, y, row);
    for (size_t i = 0; type_is_float(image->type) && i < image->width * channels; i++)
        row[i] = fabs(row[i]) < 1e15 ? row[i] : 0;
    raster_put_row(raster, y, row);
}

static void read_frame_row(void *context, size_t y, void *scratch)
{
    const struct step *self = context;
    read_row(&self->in, y, scratch, &self->video->frame);
}

static void steady_row(void *context, size_t y, void *scratch)
{
    const struct step *self = context;
    read_row(&self->out, y, scratch, &self->video->result);
    if (!self->video->has_past)
        return;
    frame_links_draw_row(&self->links, y, scratch);
    raster_get_row(&self->video->result, y, scratch);
    view_write_row(&self->out, y, scratch);
}

static float evened(float last, float now)
{
    return now + (float)(1 - NEW_SHARE) * (last - now);
}

/* What stays the same from frame to frame stays exactly so. */
static void even_out(ths_image_options *now, const ths_image_options *last)
{
    now->mu *= pow(last->mu / now->mu, 1 - NEW_SHARE);
    now->alpha *= pow(last->alpha / now->alpha, 1 - NEW_SHARE);
    now->chroma *= pow(last->chroma / now->chroma, 1 - NEW_SHARE);
    now->descreen = evened(last->descreen, now->descreen);
    ths_image_noise *noise = &now->noise, old = last->noise;
    *noise = (ths_image_noise){
        evened(old.deviation, noise->deviation), evened(old.colour_deviation, noise->colour_deviation),
        evened(old.grain, noise->grain),         evened(old.colour_grain, noise->colour_grain),
        evened(old.level, noise->level),         evened(old.slope, noise->slope),
        evened(old.bend, noise->bend),           0};
}

static ths_status link_to_past(struct step *self, ths_image_options *options)
{
    ths_video *video = self->video;
    TRY(rows_run(&self->job, self->in.height, self->in.width * MAX_CHANNELS * sizeof(double), read_frame_row,
                 self));
    if (!video->has_past)
        return THS_OK;
    double noise = NOISE_FACTOR * options->noise.deviation / sqrt(1 + 4 * PI * square(options->noise.grain));
    self->links = (struct frame_links){
        video->shifts,      &video->frame,       &video->result,
        &video->last_frame, &video->last_result, .limit = (float)(square(OPEN_DIFFERENCE) + square(noise))};
    TRY(luma_take(&video->luma, &video->frame, &self->job));
    TRY(luma_take(&video->last_luma, &video->last_frame, &self->job));
    TRY(motion_find(&video->luma, &video->last_luma, video->shifts, &self->job));
    TRY(frame_links_measure(&self->links, &self->job));
    if (!frame_links_show_new_scene(&self->links))
        even_out(options, &video->last_options);
    return THS_OK;
}

static ths_status take_step(struct step *self, const ths_image *in, const ths_image *out,
                            ths_image_options options, ths_image_result **result)
{
    ths_video *video = self->video;
    TRY(link_to_past(self, &options));
    TRY(ths_smooth_image(in, out, &options, result, self->job.error));
    size_t scratch =
        MAX(in->width * MAX_CHANNELS * sizeof(double), frame_links_scratch(in->width) * sizeof(float));
    TRY(rows_run(&self->job, in->height, scratch, steady_row, self));
    raster_swap(&video->frame, &video->last_frame);
    raster_swap(&video->result, &video->last_result);
    video->last_options = options;
    video->has_past = true;
    return THS_OK;
}

/* A frame of another shape starts a new video. */
static ths_status provide_video(ths_video **video, const ths_image *in, struct job *job)
{
    const struct raster *last = *video ? &(*video)->frame : NULL;
    TRY(job_check_memory(job, video_bytes(in)));
    if (last && last->width == in->width && last->height == in->height && last->channels == in->channels)
        return THS_OK;
    free(*video);
    *video = video_new(in);
    return *video ? THS_OK : FAIL_MEMORY(job->error);
}

ths_status ths_smooth_frame(const ths_image *in, const ths_image *out, const ths_image_options *options,
                            ths_video **video, ths_image_result **result, ths_error *error)
{
    ths_image_options defaults;
    ths_image_options_init(&defaults);
    options = options ? options : &defaults;
    if (result)
        *result = NULL;
    if (!video)
        return FAIL(error, THS_ERROR_ARGUMENT, "the place for the video must not be null");
    TRY(view_check_companion(in, "frame", in, error));
    TRY(view_check_output(out, in, error));
    struct step self = {.in = view_channels(in, 0, in->channels),
                        .out = view_channels(out, 0, out->channels)};
    ths_control quiet = {.threads = options->control.threads, .max_memory = options->control.max_memory};
    ths_status status =
        job_open(&self.job, &quiet, divide_up(in->width * in->height, PIXELS_A_THREAD), error);
    if (status == THS_OK)
        status = provide_video(video, in, &self.job);
    self.video = *video;
    if (status == THS_OK)
        status = take_step(&self, in, out, *options, result);
    job_close(&self.job);
    blur_free(&self.links.differences);
    if (status != THS_OK && result) {
        ths_free(*result);
        *result = NULL;
    }
    return status;
}
