#include "cli/image/memory.h"

#include "base/platform.h"
#include "cli/image/maps.h"
#include "cli/image/output_form.h"
#include "cli/image/prepare.h"
#include "cli/image/subject.h"
#include "io/image/holes.h"

#include <math.h>

/* The estimate lets a codec hold this many copies of the picture, besides the picture itself. */
enum { CODEC_COPIES = 3 };

/* Tables, polygons and drawings take these bytes, as measured on noise that was cut into single pixels. */
enum {
    MEASURED_REGION = 160,
    MEASURED_CHANNEL = 32,
    TRACED_PIXEL = 10,
    TRACED_REGION = 150,
    TRACED_LINK = 60
};

static size_t mebibytes(size_t bytes)
{
    return divide_up(bytes, 1 << 20);
}

static double pixels_of(const ths_image *image)
{
    return (double)image->width * (double)image->height * (double)MAX(image->depth, 1);
}

static double bytes_of_companions(const struct file_job *job)
{
    double bytes = 0;
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        if (job->companions[kind])
            bytes +=
                (double)image_bytes(job->companions[kind]) * (double)MAX(job->companions[kind]->depth, 1);
    return bytes;
}

/* Returns the bytes of the pages, the subject and its maps. An array is put together from its planes at the
 * end. */
static double bytes_held(const struct conversion *self, const ths_image *page, size_t pages)
{
    const struct file_job *job = self->job;
    double companions = bytes_of_companions(job);
    if (self->paging.is_on)
        return PAGING_BYTES + companions;
    ths_image in = subject_shape(self, page, pages), out = output_shape(self, page);
    double of_page =
        (double)image_bytes(page) + (subject_fits_in_place(self, page) ? 0 : (double)image_bytes(&out));
    double copies = (double)pages + (double)in.depth * in.channels / page->channels;
    size_t a_link = (job_wants(job, MAP_EDGES) ? 1 : 0) + (job_wants(job, MAP_CONTOURS) ? sizeof(float) : 0);
    size_t a_pixel = a_link * link_directions(&in) + (maps_need_labels(self) ? sizeof(uint32_t) : 0) +
                     (holes_of(&self->page->picture).exist ? sizeof(float) : 0);
    return (double)self->input.held + companions + of_page * copies + (double)a_pixel * pixels_of(&in);
}

/* The picture and its maps are written one after the other. A map's page has at most doubles. */
static double bytes_to_write(const struct conversion *self, const ths_image *page, size_t pages)
{
    ths_image out = output_shape(self, page);
    double copies =
        self->writer == &npy_codec && settings_of(self)->image.volume ? (double)pages : CODEC_COPIES;
    double a_pixel = fmax((double)self->writer->encoder_bytes, maps_need_labels(self) ? sizeof(double) : 0);
    return fmax(copies * (double)image_bytes(&out), a_pixel * pixels_of(page));
}

static double bytes_for_regions(const struct conversion *self, const ths_image *in, double regions,
                                double border_links)
{
    double measuring = regions * (MEASURED_REGION + MEASURED_CHANNEL * (double)in->channels);
    double tracing = (self->paging.is_on ? 0 : TRACED_PIXEL * pixels_of(in)) + TRACED_REGION * regions +
                     TRACED_LINK * border_links;
    return (maps_need_input(self) ? measuring : 0) + (maps_are_traced(self) ? tracing : 0);
}

/* Estimates the library's own memory for a subject of this shape. */
static ths_status estimate_solving(struct conversion *self, const ths_image *in, const ths_image *out,
                                   struct need *need)
{
    ths_settings *look = subject_settings(self);
    ths_status status =
        look ? ths_smooth_memory(in, out, look, &self->job->control, &need->least, &need->most, self->error)
             : FAIL_MEMORY(self->error);
    ths_free(look);
    return status;
}

static ths_status estimate(struct conversion *self, const ths_image *stored, size_t pages, struct need *need)
{
    ths_image page = prepared_shape(settings_of(self), stored), page_out = output_shape(self, &page);
    ths_image in = subject_shape(self, &page, pages), out = subject_shape(self, &page_out, pages);
    struct need solving;
    TRY(estimate_solving(self, &in, &out, &solving));
    double decoding = (1 + CODEC_COPIES) * (double)image_bytes(stored) + (double)self->input.held;
    double held = bytes_held(self, &page, pages), writing = bytes_to_write(self, &page, pages);
    double of_regions =
        bytes_for_regions(self, &in, pixels_of(&in), (double)link_directions(&in) * pixels_of(&in));
    if (self->paging.is_on)
        decoding = writing = 0;
    need->least = size_from(fmax(decoding, held + fmax(writing, (double)solving.least)));
    need->most = size_from(fmax(decoding, held + fmax(fmax(writing, of_regions), (double)solving.most)));
    return THS_OK;
}

static bool may_page(const struct conversion *self)
{
    return self->reader->holds & self->writer->holds & HOLDS_ROWS && !settings_of(self)->image.volume;
}

/* Returns advice for a refusal, if the options ask for a method that takes more memory than the usual one. */
static const char *cheaper_way(const struct conversion *self)
{
    const ths_settings *look = settings_of(self)->look;
    if (ths_settings_get(look, "solver") > THS_SOLVER_ITERATIVE)
        return "--solver iterative takes less, or ";
    bool is_costly = ths_settings_get(look, "start") == THS_START_ZERO ||
                     ths_settings_get(look, "effort") == THS_EFFORT_BEST;
    return is_costly ? "the default --start and --effort take less, or " : "";
}

/* Spells what the user can do besides giving the whole picture room. */
static void spell_other_way(const struct conversion *self, char *text, size_t size)
{
    if (settings_of(self)->image.volume)
        snprintf(text, size, ", or smooth it in chunks with Dask, through thsmooth.dask in Python");
    else if (!may_page(self))
        snprintf(text, size, ", or read and write TIFF, PNG, JPEG or PNM, which can be smoothed in bands");
    else if (self->least_in_bands)
        snprintf(text, size, ", to %zu MiB for smoothing in bands", mebibytes(self->least_in_bands));
    else if (self->needs_whole)
        snprintf(text, size,
                 ". Bands would take less, but of the regions they give only --min-area and cells, and they "
                 "do not go with tone mapping, a blur, --steady or --wrap along y");
}

/* The message names an amount that is enough for any picture of this size. */
static ths_status refuse(const struct conversion *self, const ths_image *in, size_t least)
{
    size_t most = mebibytes(self->need.most), limit = self->job->control.max_memory;
    char depth[32] = "", amount[96], other_way[200] = "";
    spell_other_way(self, other_way, sizeof other_way);
    if (in->depth)
        snprintf(depth, sizeof depth, " x %zu", in->depth);
    if (least < self->need.most)
        snprintf(amount, sizeof amount, "%zu MiB or more, and at most about %zu MiB", mebibytes(least), most);
    else
        snprintf(amount, sizeof amount, "about %zu MiB", most);
    return FAIL(self->error, THS_ERROR_MEMORY,
                "%zu x %zu%s %s need %s, and the limit is %zu MiB; %sraise %s%s", in->width, in->height,
                depth, in->depth ? "voxels" : "pixels", amount, limit >> 20, cheaper_way(self),
                least > platform_address_room() ? "the limit on address space (ulimit -v)" : "--max-memory",
                other_way);
}

/* Turns paging on if the picture then fits. */
static ths_status try_paging(struct conversion *self, const ths_image *page)
{
    ths_image in = prepared_shape(settings_of(self), page), out = output_shape(self, &in);
    struct need whole, banded, paged;
    TRY(estimate_solving(self, &in, &out, &whole));
    self->paging.is_on = true;
    ths_status status = estimate_solving(self, &in, &out, &banded);
    if (status == THS_OK)
        status = estimate(self, page, 1, &paged);
    self->paging.is_on = false;
    TRY(status);
    self->needs_whole = banded.least == whole.least;
    self->least_in_bands = paged.least < self->need.least && !self->needs_whole ? paged.least : 0;
    if (paged.least > self->job->control.max_memory)
        return THS_OK;
    self->need = paged;
    return paging_start(&self->paging, self->error);
}

ths_status memory_admit(struct conversion *self, const ths_image *page, size_t pages)
{
    struct file_job *job = self->job;
    TRY(estimate(self, page, pages, &self->need));
    if (self->need.least > job->control.max_memory && may_page(self) && !self->paging.is_on)
        TRY(try_paging(self, page));
    ths_image in = subject_shape(self, page, pages);
    if (self->need.least > job->control.max_memory)
        return refuse(self, &in, self->need.least);
    if (job_is_in_batch(job) && self->pages_read == 0)
        job->reserve(job, self->paging.is_on ? job->control.max_memory
                                             : MIN(self->need.most, job->control.max_memory));
    return THS_OK;
}

size_t memory_left(const struct conversion *self)
{
    double held = bytes_held(self, &self->page->picture.image, self->pages.count);
    return size_from(fmax((double)self->job->control.max_memory - held, 1));
}

static size_t count_border_links(const struct subject *subject)
{
    size_t width = subject->in.width, pixels = width * subject->in.height, count = 0;
    for (size_t i = width; subject->labels && i < pixels; i++)
        count += (size_t)(subject->labels[i] != subject->labels[i - 1]) +
                 (subject->labels[i] != subject->labels[i - width]);
    size_t of_contours = 0;
    for (size_t i = 0; subject->contours && i < 2 * pixels; i++)
        of_contours += subject->contours[i] > 0;
    return MAX(count, of_contours);
}

ths_status memory_check_regions(struct conversion *self)
{
    const struct subject *subject = &self->subject;
    double links = maps_are_traced(self) ? (double)count_border_links(subject) : 0;
    size_t bytes = size_from(bytes_for_regions(self, &subject->in, (double)subject->result->regions, links)),
           left = memory_left(self);
    return bytes <= left ? THS_OK : refuse(self, &subject->in, self->job->control.max_memory - left + bytes);
}

ths_status memory_explain(ths_status status, struct conversion *self)
{
    size_t limit = self->job->control.max_memory;
    if (status != THS_ERROR_MEMORY)
        return status;
    if (self->need.most > limit)
        return refuse(self, &self->subject.in, limit + 1);
    ths_error cause = *self->error;
    return FAIL(self->error, status,
                "smoothing it: %s; raise --max-memory, of which the pictures take %zu MiB more",
                cause.message, mebibytes(limit - memory_left(self)));
}

/* Blocks of several sizes that are kept can add up to twice the need, so a quarter of the limit leaves a
 * margin. */
bool memory_is_ample(const struct conversion *self)
{
    return !job_is_in_batch(self->job) && self->need.most < self->job->control.max_memory / 4;
}
