#include "io/image/cmyk.h"

#include "base/util.h"

#include <lcms2.h>

enum { BATCH = 256 };

static cmsHTRANSFORM open_transform(const struct list *icc)
{
    cmsHPROFILE inks = icc->count ? cmsOpenProfileFromMem(icc->items, (cmsUInt32Number)icc->count) : NULL;
    if (!inks)
        return NULL;
    cmsHPROFILE screen = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform = NULL;
    if (screen) {
        transform = cmsCreateTransform(inks, TYPE_CMYK_16, screen, TYPE_RGB_16, INTENT_RELATIVE_COLORIMETRIC,
                                       cmsFLAGS_BLACKPOINTCOMPENSATION);
        cmsCloseProfile(screen);
    }
    cmsCloseProfile(inks);
    return transform;
}

static void convert_pixels(const ths_image *image, size_t first, size_t count, bool inverted,
                           cmsHTRANSFORM transform)
{
    uint16_t inks[BATCH][4], colours[BATCH][3];
    size_t samples = view_samples(image);
    double scale = UINT16_MAX / type_full_scale(image->type);
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < 4; c++) {
            double value = scale * image_get(image, (first + i) * samples + c);
            inks[i][c] = (uint16_t)(inverted ? UINT16_MAX - value : value);
        }
    if (transform)
        cmsDoTransform(transform, inks, colours, (cmsUInt32Number)count);
    for (size_t i = 0; i < count; i++) {
        size_t to = (first + i) * (samples - 1);
        double paper = 1 - inks[i][3] / (double)UINT16_MAX;
        for (size_t c = 0; c < 3; c++)
            image_put(image, to + c, (transform ? colours[i][c] : (UINT16_MAX - inks[i][c]) * paper) / scale);
        if (image->has_alpha)
            image_put(image, to + 3, image_get(image, (first + i) * samples + 4));
    }
}

void cmyk_to_rgb(struct picture *picture, bool inverted)
{
    struct list *icc = &picture->metadata.blocks[BLOCK_ICC];
    cmsHTRANSFORM transform = open_transform(icc);
    size_t pixels = picture->image.width * picture->image.height;
    for (size_t first = 0; first < pixels; first += BATCH)
        convert_pixels(&picture->image, first, MIN(BATCH, pixels - first), inverted, transform);
    if (transform)
        cmsDeleteTransform(transform);
    list_free(icc);
    picture->image.channels = 3;
}
