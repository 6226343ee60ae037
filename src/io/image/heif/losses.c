/* What a HEIC or AVIF file holds that is not read. libheif passes over much of it without a word. */
#include "base/util.h"
#include "io/bytes.h"
#include "io/image/heif/library.h"

#include <string.h>

enum { BOX_HEADER = 8, WIDE_BOX_HEADER = 16 };

static void name_items(const uint8_t *meta, size_t size, struct picture *picture, struct warnings *warnings)
{
    if (bytes_find(meta, size, "\0\0tmap", 6))
        warnings_add_loss(warnings, "its gain map is dropped");
    const uint8_t *aspect = bytes_find(meta, size, "\0\0\0\20pasp", 8);
    if (aspect && aspect + 16 <= meta + size && memcmp(aspect + 8, aspect + 12, 4) != 0)
        metadata_name_unhandled(&picture->metadata, "the shape of its pixels");
    if (bytes_find(meta, size, "\0\0\0\14clli", 8) || bytes_find(meta, size, "\0\0\0\40mdcv", 8))
        metadata_name_unhandled(&picture->metadata, "light levels of high dynamic range");
}

static void name_box(const uint8_t *box, size_t size, struct picture *picture, struct warnings *warnings)
{
    char name[16];
    snprintf(name, sizeof name, "%.4s", (const char *)box + 4);
    if (strcmp(name, "meta") == 0)
        name_items(box, size, picture, warnings);
    else if (strcmp(name, "moov") == 0)
        warnings_add_loss(warnings, "only the first of its frames is read");
    else if (strcmp(name, "mpvd") == 0 || (strcmp(name, "ftyp") == 0 && bytes_find(box, size, "mp4", 3)))
        warnings_add_loss(warnings, "its motion photo's video is dropped");
    else if (!strstr("ftyp|mdat|free|skip", name))
        metadata_name_unhandled(&picture->metadata, "further boxes");
}

/* A size of 0 stands for the rest of the file, and 1 for a wide size after the name. */
static void name_boxes(const struct list *file, struct picture *picture, struct warnings *warnings)
{
    for (size_t at = 0, size; file->count - at >= WIDE_BOX_HEADER; at += size) {
        const uint8_t *box = (const uint8_t *)file->items + at;
        size = bytes_get(box, 4, true) == 1 ? bytes_get(box + BOX_HEADER, 8, true) : bytes_get(box, 4, true);
        size = size < BOX_HEADER ? file->count - at : MIN(size, file->count - at);
        if (!bytes_are_padding(box, size))
            name_box(box, size, picture, warnings);
    }
}

void heif_name_losses(const struct heif_parts *parts, const struct list *file, struct picture *picture,
                      struct warnings *warnings)
{
    int not_alpha_or_depth = LIBHEIF_AUX_IMAGE_FILTER_OMIT_ALPHA | LIBHEIF_AUX_IMAGE_FILTER_OMIT_DEPTH;
    if (libheif.heif_context_get_number_of_top_level_images(parts->context) > 1)
        warnings_add_loss(warnings, "only the first of its pictures is read");
    if (libheif.heif_image_handle_has_depth_image(parts->handle))
        warnings_add_loss(warnings, "its depth map is dropped");
    if (libheif.heif_image_handle_get_number_of_auxiliary_images(parts->handle, not_alpha_or_depth))
        warnings_add_loss(warnings, "its gain map or mattes are dropped");
    name_boxes(file, picture, warnings);
}
