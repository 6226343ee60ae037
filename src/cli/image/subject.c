#include "cli/image/subject.h"

#include "base/alloc.h"
#include "cli/image/maps.h"
#include "cli/image/output_form.h"
#include "io/image/holes.h"

#include <string.h>

ths_image subject_shape(const struct conversion *self, const ths_image *page, size_t pages)
{
    const struct page_series *series = &self->series;
    ths_image shape = *page;
    shape.data = NULL;
    if (!settings_of(self)->image.volume)
        return shape;
    shape.channels *= (int)series_count(series, STACK_CHANNEL);
    shape.depth = series->axis_count ? series_count(series, STACK_PLANE) : pages;
    for (int axis = 0; axis < 3; axis++)
        shape.spacing[axis] = (float)series->sides[axis];
    return shape;
}

bool subject_fits_in_place(const struct conversion *self, const ths_image *page)
{
    return output_shape(self, page).type == page->type && !holes_of(&self->page->picture).exist &&
           !maps_need_input(self);
}

/* Returns the job's picture of this kind, in the subject's size, or null. */
static const ths_image *companion_of(const struct conversion *self, enum companion kind)
{
    return self->subject.companions[kind].data ? &self->subject.companions[kind]
                                               : self->job->companions[kind];
}

/* Before the subject is gathered, any address tells the library which maps and companions there will be. */
static const void *address_for(const void *actual, bool is_wanted)
{
    static const ths_image stand_in = {.channels = 3};
    return actual || !is_wanted ? actual : &stand_in;
}

ths_settings *subject_settings(struct conversion *self)
{
    const struct settings *settings = settings_of(self);
    const struct subject *subject = &self->subject;
    const struct picture *picture = &self->page->picture;
    ths_settings *look = ths_settings_new(settings->look);
    if (!look)
        return NULL;
    ths_settings_set_data(look, "drawing", conversion_draws(self) ? &self->subject.drawing : NULL, NULL);
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        ths_settings_set_data(look, companion_names[kind],
                              address_for(companion_of(self, kind), settings->image.companions[kind]), NULL);
    if (subject->weights.data)
        ths_settings_set_data(look, "mask", &subject->weights, NULL);
    bool may_be_jpeg = picture->quantisation.chroma_x || (!picture->image.data && picture->was_lossy);
    ths_settings_set_data(look, "quantisation", may_be_jpeg ? &picture->quantisation : NULL, NULL);
    ths_settings_set_data(look, "steady", settings->image.steady ? &self->video : NULL, NULL);
    ths_settings_set_data(look, "edges", address_for(subject->edges, job_wants(self->job, MAP_EDGES)), NULL);
    ths_settings_set_data(look, "labels", address_for(subject->labels, maps_need_labels(self)), NULL);
    ths_settings_set_data(look, "contours",
                          address_for(subject->contours, job_wants(self->job, MAP_CONTOURS)), NULL);
    ths_settings_set(look, "bands", self->paging.is_on, NULL);
    bool tells_energy = settings->common.report || settings->common.verbose ||
                        ths_settings_get(look, "effort") == THS_EFFORT_BEST;
    ths_settings_set(look, "energies", tells_energy, NULL);
    return look;
}

bool subject_has_page(const struct conversion *self, size_t index, size_t time)
{
    return series_place(&self->series, index, STACK_TIME) == time;
}

/* Copies between a page and its place in a volume, in which the channels are interleaved. */
static void copy_page(const struct page_series *series, size_t index, const ths_image *volume,
                      const ths_image *page, bool gathers)
{
    size_t size = view_samples(page) * type_size(page->type), channels = series_count(series, STACK_CHANNEL),
           pixels = page->width * page->height;
    uint8_t *own = page->data,
            *shared = image_row(volume, series_place(series, index, STACK_PLANE) * page->height) +
                      series_place(series, index, STACK_CHANNEL) * size;
    if (channels == 1) {
        size *= pixels;
        pixels = 1;
    }
    for (size_t i = 0; i < pixels; i++, own += size, shared += channels * size)
        memcpy(gathers ? shared : own, gathers ? own : shared, size);
}

static bool allocate(ths_image *image)
{
    return (image->data = paged_alloc(MAX(image->depth, 1), image_bytes(image)));
}

/* A mask of another size is left for the library to refuse. */
static bool weigh_holes(struct conversion *self, size_t index)
{
    const ths_image *in = &self->subject.in, *mask = companion_of(self, COMPANION_MASK);
    ths_image *weights = &self->subject.weights;
    struct holes holes = holes_of(&page_at(self, index)->picture);
    bool fits = !mask || (mask->width == in->width && mask->height == in->height &&
                          (!mask->depth || mask->depth == in->depth));
    if (!holes.exist || !fits)
        return true;
    if (!weights->data && !(*weights = weights_from(in, mask)).data)
        return false;
    holes_clear(&holes,
                (float *)image_row(weights, series_place(&self->series, index, STACK_PLANE) * in->height));
    return true;
}

static bool gather_page(struct conversion *self, size_t index)
{
    struct page *page = self->page = page_at(self, index);
    ths_image *in = &page->picture.image, *out = &page->smooth.image;
    if (self->subject.in.depth)
        copy_page(&self->series, index, &self->subject.in, in, true);
    if (subject_fits_in_place(self, in))
        out->data = in->data;
    return (out->data || allocate(out)) && weigh_holes(self, index);
}

static bool allocate_maps(struct conversion *self)
{
    struct subject *subject = &self->subject;
    size_t pixels = subject->in.width * view_tall(&subject->in).height,
           links = pixels * link_directions(&subject->in);
    return (!job_wants(self->job, MAP_EDGES) || (subject->edges = paged_alloc_zeroed(links, 1))) &&
           (!maps_need_labels(self) || (subject->labels = paged_alloc_zeroed(pixels, sizeof(uint32_t)))) &&
           (!job_wants(self->job, MAP_CONTOURS) ||
            (subject->contours = paged_alloc_zeroed(links, sizeof(float))));
}

/* A volume is a copy of its pages. A picture is the page itself. */
ths_status subject_gather(struct conversion *self, size_t time)
{
    struct subject *subject = &self->subject;
    const struct page *first = self->page = page_at(self, 0);
    subject->in = subject_shape(self, &first->picture.image, self->pages.count);
    subject->out = subject_shape(self, &first->smooth.image, self->pages.count);
    bool is_volume = subject->in.depth, has_room = !is_volume || allocate(&subject->in);
    if (is_volume && subject_fits_in_place(self, &first->picture.image))
        subject->out.data = subject->in.data;
    else if (is_volume)
        has_room = has_room && allocate(&subject->out);
    for (size_t index = 0; has_room && index < self->pages.count; index++)
        has_room = !subject_has_page(self, index, time) || gather_page(self, index);
    if (!is_volume) {
        subject->in.data = first->picture.image.data;
        subject->out.data = first->smooth.image.data;
    }
    return has_room && allocate_maps(self) ? THS_OK : FAIL_MEMORY(self->error);
}

ths_status subject_scatter(struct conversion *self, size_t time)
{
    for (size_t index = self->pages.count; index-- > 0;) {
        if (!subject_has_page(self, index, time))
            continue;
        self->page = page_at(self, index);
        if (self->subject.out.depth)
            copy_page(&self->series, index, &self->subject.out, &self->page->smooth.image, false);
        TRY(output_finish(self));
    }
    return THS_OK;
}

void subject_clear(struct subject *subject)
{
    if (subject->in.depth && subject->out.data != subject->in.data)
        alloc_free(subject->out.data);
    if (subject->in.depth)
        alloc_free(subject->in.data);
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        alloc_free(subject->companions[kind].data);
    alloc_free(subject->weights.data);
    alloc_free(subject->edges);
    alloc_free(subject->labels);
    alloc_free(subject->contours);
    ths_free(subject->drawing);
    ths_free(subject->result);
    *subject = (struct subject){0};
}
