#include "regions/flatten.h"

#include "base/alloc.h"
#include "descent/source.h"

ths_status flatten(const ths_image *image, ths_image *flat, ths_error *error)
{
    size_t width = image->width, channels = (size_t)image->channels;
    struct source source = source_of(image, 0, image->channels, NULL, 1);
    *flat = (ths_image){alloc_bulk(width * image->height, (channels + 1) * sizeof(float)), THS_TYPE_F32,
                        width, image->height, .channels = image->channels + 1};
    double *opacities = alloc_bulk(1, source_scratch_bytes(width));
    float *sample = flat->data;
    bool has_room = sample && opacities;
    for (size_t y = 0; has_room && y < image->height; y++) {
        const double *colours = opacities + width;
        source_read_row(&source, y, opacities + width, opacities);
        for (size_t x = 0; x < width; x++) {
            for (size_t c = 0; c < channels; c++)
                *sample++ = (float)(1 - opacities[x] * (1 - *colours++));
            *sample++ = (float)(1 - opacities[x]);
        }
    }
    alloc_free(opacities);
    return has_room ? THS_OK : FAIL_MEMORY(error);
}
