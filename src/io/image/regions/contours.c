#include "io/image/regions/contours.h"

#include "base/util.h"

ths_status contours_write(const float *contours, const struct picture *source, const char *extension,
                          const struct writing *writing)
{
    const struct codec *codec;
    size_t width = source->image.width, height = source->image.height, pixels = width * height;
    TRY(codec_for_extension(extension, &codec, writing->error));
    if (codec == &npy_codec) {
        npy_write(writing->file, "f4", 3, (size_t[]){2, height, width}, contours);
        return THS_OK;
    }
    uint8_t *greys = alloc_bulk(pixels, 1);
    if (!greys)
        return FAIL_MEMORY(writing->error);
    for (size_t i = 0; i < pixels; i++)
        greys[i] = (uint8_t)(UINT8_MAX * (1 - MAX(contours[i], contours[pixels + i])) + 0.5F);
    struct picture picture = {.image = {.data = greys, .width = width, .height = height, .channels = 1}};
    ths_status status = codec_write_map(codec, &picture, source, writing);
    free(greys);
    return status;
}
