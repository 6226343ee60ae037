#include "cli/image/pages.h"

#include "base/alloc.h"
#include "cli/image/beside.h"
#include "cli/image/maps.h"
#include "cli/image/memory.h"
#include "cli/image/output_form.h"
#include "cli/image/prepare.h"
#include "cli/pictures.h"
#include "io/image/descriptions/descriptions.h"

#include <stdlib.h>

ths_status read_spacing(const char *text, double sides[3], ths_error *error)
{
    const char *rest = text;
    for (int axis = 2; text && axis >= 0; axis--) {
        char *end;
        sides[axis] = strtod(rest, &end);
        if (!(sides[axis] >= 1e-30 && sides[axis] <= 1e30) || *end != (axis ? ',' : '\0'))
            return FAIL_USAGE(error, "--spacing needs three positive numbers as Z,Y,X, not '%s'", text);
        rest = end + 1;
    }
    return THS_OK;
}

/* Voxels are cubes without a size unless the planes' distance is told. */
static ths_status find_spacing(struct conversion *self)
{
    double *sides = self->series.sides;
    bool has_width = sides[0] > 0;
    TRY(read_spacing(settings_of(self)->image.spacing, sides, self->error));
    if (has_width && sides[2] == 0)
        warnings_add(&self->warnings,
                     "the planes' distance is not told, so the voxels count as cubes; give --spacing");
    for (int axis = 0; axis < 2; axis++)
        sides[axis] = sides[2] == 0 ? 0 : sides[axis] > 0 ? sides[axis] : 1;
    place_under_microscope(&self->place, &self->series);
    return THS_OK;
}

static ths_status begin_volumes(struct conversion *self)
{
    const struct picture *page = &self->page->picture;
    const struct page_series *series = &self->series;
    self->series = self->stack.series;
    size_t channels = series_count(series, STACK_CHANNEL);
    bool is_hyperstack = channels > 1 || series_count(series, STACK_TIME) > 1;
    if (!codec_holds_next(self->writer, page) || (is_hyperstack && !(self->writer->holds & HOLDS_STORAGE)))
        return FAIL(self->error, THS_ERROR_DATA, "%s cannot hold %s; write TIFF", self->writer->name,
                    is_hyperstack ? "its channels and times" : "a volume");
    if (channels > 1 &&
        (page->image.has_alpha || size_product(channels, (size_t)page->image.channels) > MAX_BANDS))
        return FAIL(self->error, THS_ERROR_DATA,
                    "its channels have transparency or are too many; smooth the planes one by one");
    if (series->axis_count && series_count(series, STACK_PLANE) == 1 && page->storage.pages > 1)
        warnings_add(&self->warnings, "its description has one plane, and calls the pages channels or times; "
                                      "correct that to link them");
    return find_spacing(self);
}

/* A map's later pages have the first one's place, unless they have tags of their own. */
static ths_status find_place(struct conversion *self)
{
    const struct metadata *metadata = &self->page->picture.metadata;
    bool is_told =
        self->pages_read == 0 ? place_is_told(metadata, &self->sidecars) : is_on_the_earth(metadata);
    if (is_told && maps_are_measured(self->job))
        TRY(place_on_the_earth(&self->place, metadata, &self->sidecars, &self->warnings, self->error));
    if (!self->place.is_on_the_earth)
        place_under_microscope(&self->place, &self->stack.series);
    return THS_OK;
}

static ths_status admit_page(void *self, const ths_image *shape, ths_error *error)
{
    (void)error;
    return memory_admit(self, shape, 1);
}

static ths_status decode_page(struct conversion *self)
{
    const struct settings *settings = settings_of(self);
    struct reading reading = {.input = &self->input,
                              .limits = settings_limits(settings),
                              .admit = settings->image.volume ? NULL : admit_page,
                              .wants_planes = settings->image.volume,
                              .user = self,
                              .warnings = &self->warnings,
                              .error = self->error,
                              .is_placed = self->sidecars.paths[SIDECAR_WORLD] ||
                                           self->sidecars.paths[SIDECAR_MAPINFO]};
    if (!list_append(&self->pages, &(struct page){0}, 1, sizeof(struct page)))
        return FAIL_MEMORY(self->error);
    self->page = page_at(self, self->pages.count - 1);
    TRY(codec_read(self->reader, &self->page->picture, &reading));
    self->page->picture.is_plane = settings->image.volume;
    TRY(beside_apply(self));
    return stack_enter_page(&self->stack, &self->page->picture, self->pages_read, &self->warnings,
                            self->error);
}

static bool are_alike(const ths_image *a, const ths_image *b)
{
    return a->width == b->width && a->height == b->height && a->type == b->type &&
           a->channels == b->channels && a->has_alpha == b->has_alpha;
}

/* Returns SIZE_MAX if all remaining pages make one volume. */
static size_t pages_wanted(const struct conversion *self)
{
    return settings_of(self)->image.volume && !self->series.axis_count ? SIZE_MAX
                                                                       : series_period(&self->series);
}

/* A stream's length is not known, so it is admitted again with each page. */
static ths_status add_to_volumes(struct conversion *self)
{
    const struct picture *page = &self->page->picture;
    bool is_first = self->pages.count == 1;
    if (is_first)
        TRY(begin_volumes(self));
    if (!are_alike(&page->image, &page_at(self, 0)->picture.image))
        return FAIL(
            self->error, THS_ERROR_DATA,
            "page %zu has another size or type than the first, so they are no volume; leave out --volume",
            self->pages_read + 1);
    size_t left = page->storage.pages ? page->storage.pages - self->pages_read : self->pages.count;
    bool is_stream = !page->storage.pages && !self->series.axis_count;
    return is_first || is_stream
               ? memory_admit(self, &page->image, self->series.axis_count ? pages_wanted(self) : left)
               : THS_OK;
}

static ths_status read_page(struct conversion *self)
{
    TRY(decode_page(self));
    TRY(settings_of(self)->image.volume ? add_to_volumes(self) : find_place(self));
    TRY(prepare_picture(self));
    self->pages_read++;
    return THS_OK;
}

ths_status pages_read(struct conversion *self)
{
    pages_clear(self);
    do
        TRY(read_page(self));
    while (self->pages.count < pages_wanted(self) && conversion_has_next(self));
    if (pages_wanted(self) == SIZE_MAX)
        series_add_axis(&self->series, STACK_PLANE, self->pages.count);
    if (self->pages.count < pages_wanted(self))
        return FAIL(self->error, THS_ERROR_DATA,
                    "its %zu pages do not fill the volumes that its description tells of; save it again, or "
                    "leave out --volume",
                    self->pages_read);
    for (size_t index = 0; index < self->pages.count; index++) {
        self->page = page_at(self, index);
        prepare_set_range(self);
        TRY(output_prepare(self));
    }
    return THS_OK;
}

void pages_clear(struct conversion *self)
{
    for (size_t index = 0; index < self->pages.count; index++) {
        struct page *page = page_at(self, index);
        if (page->smooth.image.data != page->picture.image.data)
            alloc_free(page->smooth.image.data);
        metadata_free(&page->smooth.metadata);
        picture_free(&page->picture);
    }
    list_free(&self->pages);
    self->page = NULL;
}
