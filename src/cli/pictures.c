#include "cli/pictures.h"

#include "base/util.h"
#include "cli/console.h"
#include "io/image/codec.h"
#include "io/image/holes.h"

#include <string.h>

struct limits settings_limits(const struct settings *settings)
{
    return (struct limits){.pixels = settings->picture.max_pixels,
                           .memory = settings->common.max_memory,
                           .metadata = settings->picture.max_metadata,
                           .scans = settings->picture.max_scans};
}

/* Integers that fit in a few rows fit in all, which spares most pictures a pass. */
static bool some_rows_fit(const ths_image *image)
{
    enum { ROWS = 8 };
    ths_image rows = view_tall(image);
    size_t step = rows.height / ROWS + 1;
    rows.row_stride = (ptrdiff_t)(step * image_row_bytes(image));
    rows.height = divide_up(rows.height, step);
    ths_range seen;
    return !type_is_float(image->type) && ths_image_range(&rows, NULL, &seen, NULL) == THS_OK &&
           seen.low < seen.high && !seen.misfits;
}

void settings_warn_of_range(const ths_image *image, const ths_image *weights, struct warnings *warnings)
{
    bool is_said = strstr(warnings->text, "give --range"); /* An earlier plane may have warned. */
    ths_range seen;
    if (is_said || (!weights && some_rows_fit(image)) ||
        ths_image_range(image, weights, &seen, NULL) != THS_OK || !seen.misfits)
        return;
    warnings_add(warnings,
                 "the samples lie from %g to %g, but 0 and %g count as black and white; give --range "
                 "LO:HI or --range auto",
                 seen.low, seen.high, type_full_scale(image->type));
}

void settings_apply_range(struct interval range, struct picture *picture)
{
    ths_image *image = &picture->image;
    if (!range.given)
        return;
    bool automatic = range.low == range.high;
    double stretch = automatic || picture->stretch == 0 ? 1 : picture->stretch;
    ths_range wanted = automatic ? holes_range(picture) : (ths_range){range.low, .white = range.high};
    if (wanted.low < wanted.white) {
        image->low = stretch * wanted.low;
        image->high = stretch * wanted.white;
    }
}

/* Puts a further page below the planes so far. */
static ths_status append_plane(ths_image *volume, const ths_image *page, const struct reading *reading)
{
    size_t planes = MAX(volume->depth, 1), bytes = image_bytes(volume);
    if (page->width != volume->width || page->height != volume->height || image_bytes(page) != bytes)
        return FAIL(reading->error, THS_ERROR_DATA, "page %zu has another size or type than the first",
                    planes + 1);
    if (size_product(planes + 1, bytes) > reading->limits.memory)
        return FAIL(reading->error, THS_ERROR_MEMORY, "is larger than the memory limit; raise --max-memory");
    struct list all = {volume->data, planes, planes};
    if (!list_append(&all, page->data, 1, bytes))
        return FAIL_MEMORY(reading->error);
    volume->data = all.items;
    volume->depth = planes + 1;
    return THS_OK;
}

static ths_status read_planes(const struct codec *codec, struct picture *picture,
                              const struct reading *reading)
{
    ths_status status = codec_read(codec, picture, reading);
    while (status == THS_OK && reading->wants_planes && codec_has_next(codec, reading->input)) {
        struct picture page;
        status = codec_read(codec, &page, reading);
        if (status == THS_OK)
            status = append_plane(&picture->image, &page.image, reading);
        picture_free(&page);
    }
    if (status == THS_OK && codec_has_next(codec, reading->input))
        warnings_add(reading->warnings, "only the first of its pages or frames is used");
    return status;
}

ths_status settings_load_picture(const struct settings *settings, const char *path, struct picture *picture,
                                 ths_error *error)
{
    struct input input;
    struct warnings warnings = {0};
    struct reading reading = {.input = &input,
                              .limits = settings_limits(settings),
                              .warnings = &warnings,
                              .error = error,
                              .wants_planes = settings->image.volume};
    const struct codec *codec = NULL;
    *picture = (struct picture){0};
    ths_status status = input_open(&input, path, error);
    if (status == THS_OK)
        status = codec_for_content(&input, path, &codec, error);
    if (status == THS_OK)
        status = read_planes(codec, picture, &reading);
    input_close(&input);
    console_warn(path, &warnings);
    return error_about(status, path, error);
}
