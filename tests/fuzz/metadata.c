#include "fuzz.h"

#include "io/image/metadata/exif.h"
#include "io/image/metadata/photoshop.h"
#include "io/image/metadata/refresh.h"
#include "io/image/metadata/xmp.h"
#include "io/image/png/raw_profile.h"

#include <string.h>

static void read_as_png_text(const uint8_t *data, size_t size)
{
    struct picture picture = {0};
    char *text = strndup((const char *)data, size);
    bool taken;
    if (text)
        raw_profile_read(RAW_PROFILE_KEY "iptc", text, &picture,
                         &(struct reading){.limits.metadata = FUZZ_MEMORY}, &taken);
    free(text);
    picture_free(&picture);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct metadata metadata = {.orientation = (int)(size % 9)}, gathered = {0};
    struct list joined = {0};
    /* Blocks of the exact size, so that a read past the end shows. */
    for (enum block kind = BLOCK_ICC; size && kind <= BLOCK_PHOTOSHOP; kind++) {
        void *copy = malloc(size);
        if (copy)
            metadata.blocks[kind] = (struct list){memcpy(copy, data, size), size, size};
    }
    metadata_add(&metadata, (struct extra){.home = HOME_JPEG, .id = 0xe1}, data, size);
    exif_from_tiff(&metadata.blocks[BLOCK_EXIF], &gathered);
    exif_after_offset(data, size);
    photoshop_iptc(&metadata.blocks[BLOCK_PHOTOSHOP]);
    metadata_refresh(&gathered, &(struct warnings){0}, NULL);
    metadata_refresh(&metadata, &(struct warnings){0}, NULL);
    metadata_profile_fits(&metadata, 3);
    xmp_join(&metadata, &joined);
    for (const uint16_t *tag = exif_text_tags; *tag; tag++) {
        const char *text = exif_text(&metadata.blocks[BLOCK_EXIF], *tag);
        if (text && strlen(text) >= size)
            abort();
    }
    read_as_png_text(data, size);
    list_free(&joined);
    metadata_free(&gathered);
    metadata_free(&metadata);
    return 0;
}
