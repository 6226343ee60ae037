#include "fuzz.h"

#include "io/image/exif.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct metadata metadata = {0};
    struct list gathered = {0};
    /* Blocks of the exact size, so that a read past the end shows. */
    for (enum block kind = BLOCK_ICC; size && kind <= BLOCK_XMP; kind++) {
        void *copy = malloc(size);
        if (copy)
            metadata.blocks[kind] = (struct list){memcpy(copy, data, size), size, size};
    }
    exif_from_tiff(&metadata.blocks[BLOCK_EXIF], &gathered);
    exif_refresh(&gathered);
    metadata_refresh(&metadata);
    metadata_profile_fits(&metadata, 3);
    for (const uint16_t *tag = exif_text_tags; *tag; tag++) {
        const char *text = exif_text(&metadata.blocks[BLOCK_EXIF], *tag);
        if (text && strlen(text) >= size)
            abort();
    }
    list_free(&gathered);
    metadata_free(&metadata);
    return 0;
}
