#include "video/video.h"

#include "base/alloc.h"
#include "base/view.h"
#include "noise/noise.h"
#include "photo/only.h"

#include <math.h>
#include <string.h>

/* A link is open while the frames' squared difference is under NOISE_FACTOR times that of their noise, plus a
 * squared margin. The denoiser must keep faint texture apart, and takes the narrow margin. Other looks take
 * the wide one, against flicker. Black to white is 1. All constants here were set by judgement, between
 * flicker and trails. */
#define NOISE_FACTOR 1.5
#define NARROW_MARGIN (2 / 255.0)
#define WIDE_MARGIN (12 / 255.0)

/* The scene is new if the median squared difference passes this many times the last frame's, plus
 * NARROW_MARGIN^2. */
#define CUT_FACTOR 1.8

/* The denoiser takes this lower factor. A false cut costs it little, while other looks would visibly jump. */
#define DENOISER_CUT_FACTOR 1.25

/* The first frames of a scene have little past to be averaged with, so they are denoised in full. */
enum { FRAMES_IN_FULL = 3 };

/* A new frame has this share in the running mean of what a preset measures. */
#define NEW_SHARE 0.1

/* The arrays follow the struct in one block of memory. */
struct ths_video {
    size_t age;  /* The scene has had this many frames. */
    float usual; /* This is the median squared difference of the scene's last two frames. */
    struct options last_options;
    struct raster frame, result, last_frame, last_result;
    struct luma luma, last_luma;
    struct shift *shifts;
};

static size_t block_bytes(const ths_image *in)
{
    double floats = 4.0 * (double)in->width * (double)in->height * in->channels;
    return size_from(sizeof(ths_video) + floats * sizeof(float) +
                     (double)(motion_blocks(in->width, in->height) * sizeof(struct shift)) +
                     2.0 * (double)luma_bytes(in->width, in->height));
}

/* The frames' differences take a float for each pixel, too. */
double video_bytes(const ths_image *in)
{
    return (double)block_bytes(in) + (double)in->width * (double)in->height * sizeof(float);
}

static ths_video *video_new(const ths_image *in)
{
    ths_video *video = alloc_zeroed(1, block_bytes(in));
    if (!video)
        return NULL;
    struct raster *rasters[] = {&video->frame, &video->result, &video->last_frame, &video->last_result};
    size_t samples = in->width * in->height * (size_t)in->channels;
    float *floats = (float *)(video + 1);
    for (size_t i = 0; i < COUNT(rasters); i++, floats += samples)
        *rasters[i] = (struct raster){in->width, in->height, in->channels, floats, samples};
    video->shifts = (struct shift *)floats;
    video->luma = luma_on(video->shifts + motion_blocks(in->width, in->height), in->width, in->height);
    video->last_luma = luma_on(video->luma.full + luma_bytes(in->width, in->height), in->width, in->height);
    return video;
}

struct frame_step {
    ths_video *video;
    ths_image colours; /* This views the input or the output. */
    const struct frame_links *links;
    struct only only; /* This has no data if all pixels may change. */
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
    const struct frame_step *self = context;
    read_row(&self->colours, y, scratch, &self->video->frame);
}

static void steady_row(void *context, size_t y, void *scratch)
{
    const struct frame_step *self = context;
    double *row = scratch;
    read_row(&self->colours, y, row, &self->video->result);
    if (self->video->age == 0)
        return;
    frame_links_draw_row(self->links, y, scratch);
    raster_get_row(&self->video->result, y, row);
    if (self->only.lightness.data)
        only_blend_row(&self->only, &self->colours, y, row, row + self->colours.width * MAX_CHANNELS);
    view_write_row(&self->colours, y, row);
}

static float evened(float last, float now)
{
    return now + (float)(1 - NEW_SHARE) * (last - now);
}

/* A value that is the same in both frames stays exactly as it is. */
static void even_out(struct options *now, const struct options *last)
{
    now->mu *= pow(last->mu / now->mu, 1 - NEW_SHARE);
    now->alpha *= pow(last->alpha / now->alpha, 1 - NEW_SHARE);
    now->chroma *= pow(last->chroma / now->chroma, 1 - NEW_SHARE);
    now->descreen = now->descreen + (1 - NEW_SHARE) * (last->descreen - now->descreen);
    ths_image_noise *noise = &now->noise, old = last->noise;
    *noise = (ths_image_noise){
        evened(old.deviation, noise->deviation), evened(old.colour_deviation, noise->colour_deviation),
        evened(old.grain, noise->grain),         evened(old.colour_grain, noise->colour_grain),
        evened(old.level, noise->level),         evened(old.slope, noise->slope),
        evened(old.bend, noise->bend),           0};
}

/* A frame of another shape starts a new video. */
static bool provide_video(ths_video **video, const ths_image *in)
{
    const struct raster *last = *video ? &(*video)->frame : NULL;
    if (last && last->width == in->width && last->height == in->height && last->channels == in->channels)
        return true;
    alloc_free(*video);
    return (*video = video_new(in));
}

/* After a cut, the video starts again. Until two frames have been compared, the frame's own noise stands for
 * their difference. */
static void judge_change(ths_video *video, struct options *options, struct frame_links *links, float usual)
{
    bool denoises = noise_exists(&options->noise);
    double measured =
        denoises ? 2 * noise_sample_variance(&options->noise, video->frame.channels) : square(WIDE_MARGIN);
    double noise = video->age == 1 ? measured : video->usual;
    bool goes_on = usual <= (denoises ? DENOISER_CUT_FACTOR : CUT_FACTOR) * noise + square(NARROW_MARGIN);
    video->age = goes_on ? video->age : 0;
    video->usual = usual;
    links->limit =
        (float)(NOISE_FACTOR * fmin(usual, measured) + square(denoises ? NARROW_MARGIN : WIDE_MARGIN));
    if (goes_on)
        even_out(options, &video->last_options);
    else /* Motion that was found across a cut means nothing. */
        memset(video->shifts, 0,
               motion_blocks(video->frame.width, video->frame.height) * sizeof *video->shifts);
}

static ths_status link_to_last(ths_video *video, struct options *options, struct frame_links *links,
                               struct job *job)
{
    *links = (struct frame_links){video->shifts,      &video->frame,       &video->result,
                                  &video->last_frame, &video->last_result, .limit = 0};
    TRY(luma_take(&video->luma, &video->frame, job));
    TRY(luma_take(&video->last_luma, &video->last_frame, job));
    links->gain = luma_follow_fade(&video->luma, &video->last_luma, video->shifts);
    TRY(motion_find(&video->luma, &video->last_luma, video->shifts, job));
    TRY(frame_links_measure(links, job));
    float *scratch = alloc_bulk(frame_links_scratch(video->frame.width), sizeof *scratch);
    if (!scratch)
        return FAIL_MEMORY(job->error);
    judge_change(video, options, links, frame_links_usual_difference(links, scratch));
    alloc_free(scratch);
    return THS_OK;
}

ths_status video_link(struct options *options, const ths_image *in, struct frame_links *links,
                      struct job *job)
{
    if (!provide_video(options->steady, in))
        return FAIL_MEMORY(job->error);
    ths_video *video = *options->steady;
    struct frame_step step = {video, .colours = view_channels(in, 0, in->channels)};
    TRY(rows_run(job, in->height, in->width * MAX_CHANNELS * sizeof(double), read_frame_row, &step));
    if (video->age > 0)
        TRY(link_to_last(video, options, links, job));
    options->is_blocks_only &= video->age >= FRAMES_IN_FULL;
    return THS_OK;
}

ths_status video_hold_steady(const struct options *options, const ths_image *out,
                             const struct frame_links *links, struct job *job)
{
    ths_video *video = *options->steady;
    struct frame_step step = {video, view_channels(out, 0, out->channels), .links = links};
    size_t scratch = MAX(out->width * MAX_CHANNELS * sizeof(double) + only_scratch_bytes(out),
                         frame_links_scratch(out->width) * sizeof(float));
    ths_status status = options->only ? only_init(&step.only, options->only, job) : THS_OK;
    if (status == THS_OK)
        status = rows_run(job, out->height, scratch, steady_row, &step);
    only_free(&step.only);
    TRY(status);
    raster_swap(&video->frame, &video->last_frame);
    raster_swap(&video->result, &video->last_result);
    video->last_options = *options;
    video->age++;
    return THS_OK;
}
