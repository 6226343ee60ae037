#include "cli/image/volume/volume.h"

#include "cli/console.h"
#include "cli/image/output_form.h"
#include "cli/image/prepare.h"
#include "cli/image/regions.h"
#include "cli/image/volume/maps.h"
#include "cli/picture/settings.h"
#include "io/path.h"

#include <math.h>
#include <string.h>

#define WAY_FOR_LARGE_VOLUMES \
    "raise --max-memory, or smooth it in chunks with Dask, through thsmooth.dask in Python"

struct volumes {
    struct conversion *conversion;
    struct frame *frame;
    struct pages pages;
    struct list results;         /* of ths_image: one for each time that is held */
    size_t read, written, times; /* pages of the file, and its volumes that are done */
};

/* Leaves them as they are without a text. */
static ths_status read_spacing(const char *text, float sides[3], ths_error *error)
{
    const char *rest = text;
    for (int axis = 2; text && axis >= 0; axis--) {
        char *end;
        sides[axis] = strtof(rest, &end);
        if (!isnormal(sides[axis]) || sides[axis] < 0 || *end != (axis ? ',' : '\0'))
            return FAIL_USAGE(error, "--spacing needs three positive numbers as Z,Y,X, not '%s'", text);
        rest = end + 1;
    }
    return THS_OK;
}

ths_status volume_check_usage(const struct settings *settings, ths_error *error)
{
    const struct image_settings *image = &settings->image;
    if (!image->volume)
        return image->spacing ? FAIL_USAGE(error, "--spacing is for volumes; give --volume too") : THS_OK;
    bool has_companion = false;
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        has_companion |= image->companions[kind] != NULL;
    if (has_companion || image->steady || image->resize)
        return FAIL_USAGE(error, "--volume does not go with --guide, --mask, --only, --steady or --resize");
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        if (image->maps[kind] && *path_extension(image->maps[kind]) && !path_is_folder(image->maps[kind]))
            TRY(volume_check_map_name(kind, path_extension(image->maps[kind]), error));
    return read_spacing(image->spacing, (float[3]){0}, error);
}

static ths_status find_spacing(struct volumes *self, ths_error *error)
{
    struct frame *frame = self->frame;
    struct place *place = frame->place;
    const char *given = frame->job->settings->image.spacing;
    float *sides = self->pages.spacing;
    TRY(place_find(place, &frame->picture, frame->sidecars, &frame->warnings, error));
    if (self->pages.stack.spacing > 0) {
        sides[0] = (float)fabs(place->transform[1]);
        sides[1] = (float)fabs(place->transform[5]);
        sides[2] = (float)self->pages.stack.spacing;
    } else if (place->is_measured && !given) {
        warnings_add(&frame->warnings,
                     "the planes' distance is not told, so the voxels count as cubes; give --spacing");
    }
    TRY(read_spacing(given, sides, error));
    place->is_measured = sides[2] > 0;
    memcpy(place->transform, (double[]){0, sides[0], 0, 0, 0, sides[1]}, sizeof place->transform);
    return THS_OK;
}

static ths_status make_options(const struct volumes *self, const ths_image *volume, const ths_image *weights,
                               ths_image_options *options, ths_error *error)
{
    const struct file_job *job = self->frame->job;
    TRY(settings_image_options(&job->settings->look, &(struct picture){.image = *volume}, weights, options,
                               error));
    options->energies = job->settings->common.report || job->settings->common.verbose;
    options->control = job->control;
    return THS_OK;
}

static bool needs_labels(const struct frame *frame)
{
    return regions_need_labels(frame) || job_wants(frame->job, MAP_LABELS);
}

/* For `count` pages like the frame's. They are held as they are and as results, and one volume once more. */
static ths_status admit(struct volumes *self, size_t count, ths_error *error)
{
    struct frame *frame = self->frame;
    struct file_job *job = frame->job;
    ths_image in = pages_shape(&self->pages, &frame->picture.image),
              out = output_shape(frame, &frame->picture.image);
    in.depth = in.depth ? in.depth : count;
    ths_image_options options;
    TRY(make_options(self, &in, NULL, &options, error));
    double voxels = (double)in.width * (double)in.height * (double)in.depth;
    double maps = (job_wants(job, MAP_EDGES) ? 3 : 0) +
                  (job_wants(job, MAP_CONTOURS) ? 3.0 * sizeof(float) : 0) +
                  (needs_labels(frame) ? 1.0 * sizeof(uint32_t) : 0);
    size_t bytes =
        size_from((double)count * ((double)image_bytes(&frame->picture.image) + (double)image_bytes(&out)) +
                  (double)in.depth * (double)image_bytes(&in) + maps * voxels +
                  (double)ths_image_memory(&in, &in, &options));
    if (bytes > job->control.max_memory)
        return FAIL(
            error, THS_ERROR_MEMORY,
            "%zu x %zu x %zu voxels need about %zu MiB, and the limit is %zu MiB; " WAY_FOR_LARGE_VOLUMES,
            in.width, in.height, in.depth, divide_up(bytes, 1 << 20), job->control.max_memory >> 20);
    if (job->reserve && self->read == 0)
        job->reserve(job, bytes);
    return THS_OK;
}

static ths_status begin(struct volumes *self, ths_error *error)
{
    struct frame *frame = self->frame;
    const struct stack *stack = &self->pages.stack;
    const ths_image *page = &frame->picture.image;
    TRY(stack_describe(&self->pages.stack, &frame->picture, error));
    TRY(find_spacing(self, error));
    bool is_hyperstack = stack->counts[STACK_CHANNEL] > 1 || stack->counts[STACK_TIME] > 1;
    if (!codec_holds_next(frame->writer, &frame->picture) ||
        (is_hyperstack && !(frame->writer->holds & HOLDS_STORAGE)))
        return FAIL(error, THS_ERROR_DATA, "%s cannot hold %s; write TIFF", frame->writer->name,
                    is_hyperstack ? "its channels and times" : "a volume");
    if (stack->counts[STACK_CHANNEL] > 1 &&
        (page->has_alpha || size_product(stack->counts[STACK_CHANNEL], (size_t)page->channels) > MAX_BANDS))
        return FAIL(error, THS_ERROR_DATA,
                    "its channels have transparency or are too many; smooth the planes one by one");
    if (stack->counts[STACK_PLANE] == 1 && is_hyperstack)
        warnings_add(&frame->warnings, "its description has one plane, and calls the pages channels or "
                                       "times; correct that to link them");
    return admit(self, MAX(pages_needed(stack) ? pages_needed(stack) : frame->picture.storage.pages, 1),
                 error);
}

static bool are_alike(const ths_image *a, const ths_image *b)
{
    return a->width == b->width && a->height == b->height && a->type == b->type &&
           a->channels == b->channels && a->has_alpha == b->has_alpha;
}

static ths_status read_page(struct volumes *self, ths_error *error)
{
    struct frame *frame = self->frame;
    struct list *pictures = &self->pages.pictures;
    frame->index = self->read;
    TRY(frame_read(frame, &self->conversion->input, error));
    frame->picture.is_plane = true;
    if (self->read == 0)
        TRY(begin(self, error));
    else if (!frame->picture.storage.pages) /* a stream, whose length is not known */
        TRY(admit(self, pictures->count + 1, error));
    if (pictures->count && !are_alike(&frame->picture.image, &page_at(&self->pages, 0)->image))
        return FAIL(
            error, THS_ERROR_DATA,
            "page %zu has another size or type than the first, so they are no volume; leave out --volume",
            self->read + 1);
    if (!list_append(pictures, &frame->picture, 1, sizeof frame->picture))
        return FAIL_MEMORY(error);
    frame->picture = (struct picture){0};
    self->read++;
    return THS_OK;
}

static ths_status read_pages(struct volumes *self, ths_error *error)
{
    struct stack *stack = &self->pages.stack;
    const struct list *pictures = &self->pages.pictures;
    do
        TRY(read_page(self, error));
    while (pictures->count != pages_needed(stack) && conversion_has_next(self->conversion));
    if (!stack->counts[STACK_PLANE])
        stack->counts[STACK_PLANE] = pictures->count;
    if (pictures->count == pages_needed(stack))
        return THS_OK;
    return FAIL(error, THS_ERROR_DATA,
                "its %zu pages do not fill the volumes that its description tells of; save it again, or "
                "leave out --volume",
                self->read);
}

static bool allocate_maps(struct frame *frame, size_t voxels)
{
    return (!job_wants(frame->job, MAP_EDGES) || (frame->map.flags = alloc_bulk(voxels, 3))) &&
           (!needs_labels(frame) || (frame->regions.labels = alloc_bulk(voxels, sizeof(uint32_t)))) &&
           (!job_wants(frame->job, MAP_CONTOURS) ||
            (frame->contours = alloc_zeroed(voxels, 3 * sizeof(float))));
}

static ths_status smooth_volume(struct volumes *self, const ths_image *in, const ths_image *weights,
                                const ths_image *out, ths_error *error)
{
    struct frame *frame = self->frame;
    const ths_image *mask = weights->data ? weights : NULL;
    if (!frame->job->settings->picture.range.given && in->type != THS_TYPE_U8) {
        ths_range seen;
        TRY(ths_image_range(in, mask, &seen, error));
        settings_warn_of_range(seen, in->type, &frame->warnings);
    }
    ths_image_options options;
    TRY(make_options(self, in, mask, &options, error));
    options.edges = frame->map.flags;
    options.labels = frame->regions.labels;
    options.contours = frame->contours;
    frame->noise = options.noise;
    TRY(ths_smooth_image(in, out, &options, &frame->result, error));
    frame->regions.count = frame->result->regions;
    frame_check_result(frame, &options);
    regions_warn_of_count(frame);
    return THS_OK;
}

/* The frame borrows the first page meanwhile, since that tells the form of the samples. */
static ths_status convert_time(struct volumes *self, size_t time, ths_error *error)
{
    struct frame *frame = self->frame;
    frame_clear(frame);
    frame->picture = *page_at(&self->pages, 0);
    prepare_set_range(frame);
    ths_image page_out = output_shape(frame, &frame->picture.image),
              in = pages_shape(&self->pages, &frame->picture.image),
              out = pages_shape(&self->pages, &page_out), weights = {0};
    in.data = alloc_bulk(in.depth, image_bytes(&in));
    bool has_room = in.data && list_reserve(&self->results, 1, sizeof out) &&
                    (out.data = alloc_bulk(out.depth, image_bytes(&out))) &&
                    list_append(&self->results, &out, 1, sizeof out) &&
                    pages_gather(&self->pages, time, &in, &weights) &&
                    allocate_maps(frame, in.width * in.height * in.depth);
    ths_status status =
        error_about(has_room ? smooth_volume(self, &in, &weights, &out, error) : FAIL_MEMORY(error),
                    frame->job->input, error);
    if (status == THS_OK)
        status = volume_write_maps(self->conversion, &self->pages, &in, self->times++);
    frame->picture = (struct picture){0};
    free(in.data);
    free(weights.data);
    return status;
}

/* The frame takes the page over. */
static ths_status write_page(struct volumes *self, size_t index, ths_error *error)
{
    struct frame *frame = self->frame;
    const ths_image *result = (const ths_image *)self->results.items + pages_time_of(&self->pages, index);
    frame_drop_picture(frame);
    frame->picture = *page_at(&self->pages, index);
    *page_at(&self->pages, index) = (struct picture){0};
    frame->index = self->written++;
    prepare_set_range(frame);
    int channels = frame->picture.image.channels;
    TRY(error_about(output_prepare(frame, error), frame->job->input, error));
    if (frame->picture.image.channels != channels)
        return FAIL(error, THS_ERROR_DATA, "%s cannot hold the volume's bands; write TIFF",
                    frame->writer->name);
    if (!(frame->smooth.image.data = alloc_bulk(image_bytes(&frame->smooth.image), 1)))
        return FAIL_MEMORY(error);
    pages_scatter(&self->pages, index, result, &frame->smooth.image);
    TRY(error_about(output_finish(frame, error), frame->job->input, error));
    TRY(conversion_write_picture(self->conversion));
    return outputs_check_losses(&frame->job->outputs, &frame->warnings, error);
}

static void forget_pages(struct volumes *self)
{
    pages_clear(&self->pages);
    for (size_t i = 0; i < self->results.count; i++)
        free(((ths_image *)self->results.items)[i].data);
    list_free(&self->results);
}

static ths_status convert_pages(struct volumes *self, ths_error *error)
{
    const struct stack *stack = &self->pages.stack;
    const struct file_job *job = self->frame->job;
    TRY(error_about(read_pages(self, error), job->input, error));
    if (self->times == 0)
        TRY(conversion_open_outputs(self->conversion, true));
    size_t count = self->pages.pictures.count;
    for (size_t time = 0; time < count / stack->counts[STACK_CHANNEL] / stack->counts[STACK_PLANE]; time++)
        TRY(convert_time(self, time, error));
    for (size_t index = 0; job->paths[OUT_PICTURE] && index < count; index++)
        TRY(write_page(self, index, error));
    return console_interrupted() ? FAIL(error, THS_ERROR_CANCELLED, "cancelled") : THS_OK;
}

ths_status convert_volumes(struct conversion *conversion)
{
    struct volumes self = {conversion, .frame = &conversion->frame};
    ths_status status;
    do {
        status = convert_pages(&self, conversion->error);
        forget_pages(&self);
    } while (status == THS_OK && conversion_has_next(conversion));
    return status;
}
