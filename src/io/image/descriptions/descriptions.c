#include "io/image/descriptions/descriptions.h"

#include "base/util.h"

#include <string.h>

enum { IMAGEJ_TAG = 50839 };

/* These tags hold GeoTIFF's scale, tie points, transform and keys (three tags), and a satellite's rational
 * polynomials. */
static const uint32_t place_tags[] = {33550, 33922, 34264, 34735, 34736, 34737, 50844};

typedef ths_status updater(struct list *text, const struct change *change, ths_error *error);

bool is_on_the_earth(const struct metadata *metadata)
{
    for (size_t i = 0; i < COUNT(place_tags); i++)
        if (metadata_find(metadata, HOME_TIFF, place_tags[i]))
            return true;
    return false;
}

bool is_calibrated(const struct metadata *metadata)
{
    const struct extra *description = metadata_find(metadata, HOME_TIFF, DESCRIPTION_TAG);
    return description && description_is_structural(description->bytes.items);
}

/* A text tag's count includes its terminating zero. */
static ths_status update_tag(struct extra *tag, updater *update, const struct change *change,
                             ths_error *error)
{
    if (!tag || tag->type != TEXT_TYPE)
        return THS_OK;
    tag->bytes.count = strlen(tag->bytes.items);
    ths_status status = update(&tag->bytes, change, error);
    tag->count = ++tag->bytes.count;
    if (status != THS_ERROR_DATA)
        return status;
    warnings_add(change->warnings, "its %s cannot be understood, and may no longer be true", tag->name);
    return THS_OK;
}

static ths_status update_description(struct list *text, const struct change *change, ths_error *error)
{
    if (!description_is_structural(text->items))
        return THS_OK;
    if (*(const char *)text->items == '{')
        return tifffile_update(text, change, error);
    return is_by_imagej(text->items) ? imagej_update(text, change, error) : ome_update(text, change, error);
}

/* A map's samples are measurements, so they need a scale as soon as their numbers change. */
static bool provide_gdal_tag(struct metadata *metadata, const struct change *change)
{
    static const char empty[] = "<GDALMetadata/>";
    if (!change_rescales(change) || !is_on_the_earth(metadata) ||
        metadata_find(metadata, HOME_TIFF, GDAL_TAG))
        return true;
    return metadata_add(metadata, (struct extra){HOME_TIFF, "GDALMetadata", GDAL_TAG, .type = TEXT_TYPE},
                        empty, sizeof empty);
}

ths_status descriptions_update(struct picture *picture, struct change change, ths_error *error)
{
    struct metadata *metadata = &picture->metadata;
    const ths_image *image = &picture->image;
    change.from = picture->storage.described;
    change.to = picture->storage.described =
        (struct stored_form){image->width, image->height, view_samples(image), picture_number(picture),
                             .is_planar = picture->storage.is_planar};
    if (!change.from.samples)
        return THS_OK;
    const struct extra *of_imagej = metadata_find(metadata, HOME_TIFF, IMAGEJ_TAG);
    if (of_imagej && change_rescales(&change))
        warnings_add(change.warnings,
                     "ImageJ's display ranges are those of the old samples; reset them there");
    if (!provide_gdal_tag(metadata, &change))
        return FAIL_MEMORY(error);
    TRY(update_tag(metadata_find(metadata, HOME_TIFF, GDAL_TAG), gdal_update_tag, &change, error));
    return update_tag(metadata_find(metadata, HOME_TIFF, DESCRIPTION_TAG), update_description, &change,
                      error);
}

static bool copy_tag(struct metadata *to, const struct extra *tag)
{
    return !tag || metadata_add(to, *tag, tag->bytes.items, tag->bytes.count);
}

bool descriptions_copy_earth(struct metadata *to, const struct metadata *from)
{
    for (size_t i = 0; i < COUNT(place_tags); i++)
        if (!copy_tag(to, metadata_find(from, HOME_TIFF, place_tags[i])))
            return false;
    return true;
}

ths_status descriptions_copy_place(struct picture *map, const struct picture *source,
                                   struct warnings *warnings, ths_error *error)
{
    bool has_room = !is_calibrated(&source->metadata) ||
                    copy_tag(&map->metadata, metadata_find(&source->metadata, HOME_TIFF, DESCRIPTION_TAG));
    if (!has_room || !descriptions_copy_earth(&map->metadata, &source->metadata))
        return FAIL_MEMORY(error);
    map->metadata.resolution = source->metadata.resolution;
    map->storage.described = source->storage.described;
    map->storage.number.big_endian = source->storage.number.big_endian;
    map->storage.pages = source->storage.pages;
    return descriptions_update(map,
                               (struct change){.gain = 1,
                                               .is_other_quantity = true,
                                               .is_other_file = true,
                                               .shrunk = source->shrunk,
                                               .warnings = warnings},
                               error);
}

static bool has_ended(const struct page_series *series, size_t index)
{
    size_t pages =
        size_product(size_product(series_count(series, STACK_CHANNEL), series_count(series, STACK_PLANE)),
                     series_count(series, STACK_TIME));
    return index == 0 || (series->axis_count && index - series->first >= pages);
}

/* Only tifffile starts a new series with a description on a later page. */
static ths_status read_description(struct stack *stack, const struct picture *page, size_t index,
                                   struct warnings *warnings, ths_error *error)
{
    const char *text = metadata_find(&page->metadata, HOME_TIFF, DESCRIPTION_TAG)->bytes.items;
    if (*text == '{') {
        stack->series = (struct page_series){.first = index};
        tifffile_read_series(text, page, &stack->series, warnings);
    } else if (index == 0 && is_by_imagej(text)) {
        imagej_read_series(text, page, &stack->series, warnings);
    } else if (index == 0) {
        return ome_read_series(text, page, &stack->ome_series, warnings, error);
    }
    return THS_OK;
}

ths_status stack_enter_page(struct stack *stack, const struct picture *page, size_t index,
                            struct warnings *warnings, ths_error *error)
{
    if (has_ended(&stack->series, index) && is_calibrated(&page->metadata))
        TRY(read_description(stack, page, index, warnings, error));
    const struct page_series *described = stack->ome_series.items;
    for (size_t i = stack->ome_series.count; i-- > 0;)
        if (described[i].first == index)
            stack->series = described[i];
    return THS_OK;
}
