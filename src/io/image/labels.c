#include "io/image/labels.h"

#include "io/image/descriptions/descriptions.h"
#include "io/path.h"

ths_status labels_check_extension(const char *extension, ths_error *error)
{
    const struct codec *codec;
    if (word_is_among(extension, "geojson"))
        return THS_OK;
    if (!word_is_among(extension, "npy tif tiff png"))
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "the name for labels must end in .npy, .tif, .png or .geojson");
    return codec_for_extension(extension, &codec, error);
}

ths_status labels_write(const struct label_map *map, const struct picture *source, const struct codec *codec,
                        const struct writing *writing)
{
    struct picture picture = {
        .image = {.type = THS_TYPE_U16, .width = map->width, .height = map->height, .channels = 1}};
    if (codec->holds & HOLDS_STORAGE && (map->count > UINT16_MAX || source->storage.pages > 1)) {
        picture.image.type = THS_TYPE_F64;
        picture.storage = (struct storage){.number = {.kind = NUMBER_UNSIGNED, .size = 4}};
    } else if (map->count > UINT16_MAX) {
        return FAIL(writing->error, THS_ERROR_DATA, "%zu regions do not fit in 16 bits; write .tif or .npy",
                    map->count);
    }

    picture.image.data = paged_alloc(image_bytes(&picture.image), 1);
    if (!picture.image.data)
        return FAIL_MEMORY(writing->error);
    bool has_holes = false;
    for (size_t i = 0; i < map->width * map->height; i++) {
        image_put(&picture.image, i, map->labels[i]);
        has_holes |= !map->labels[i];
    }
    if (has_holes && codec->holds & HOLDS_STORAGE && is_on_the_earth(&source->metadata))
        picture.storage.no_data[0] = '0';
    ths_status status = codec_write_map(codec, &picture, source, writing);
    picture_free(&picture);
    return status;
}
