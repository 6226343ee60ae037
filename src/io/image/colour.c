#include "io/image/colour.h"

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
            value = value > 0 ? MIN(value, UINT16_MAX) : 0;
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

void cmyk_to_rgb(struct picture *picture, bool inverted, struct warnings *warnings)
{
    warnings_add_loss(warnings, "its CMYK becomes RGB");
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

static cmsHTRANSFORM open_lab_transform(void)
{
    cmsHPROFILE lab = cmsCreateLab4Profile(NULL), screen = cmsCreate_sRGBProfile();
    cmsHTRANSFORM transform = lab && screen
                                  ? cmsCreateTransform(lab, TYPE_Lab_DBL, screen, TYPE_RGB_16,
                                                       INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOOPTIMIZE)
                                  : NULL;
    cmsCloseProfile(lab);
    cmsCloseProfile(screen);
    return transform;
}

/* Returns a* or b*, from -128 to 128. */
static double opponent_at(const ths_image *image, size_t i, bool is_signed)
{
    double value = 256 * image_get(image, i) / (type_full_scale(image->type) + 1);
    if (!is_signed)
        return value - 128;
    return value < 128 ? value : value - 256;
}

ths_status lab_to_rgb(struct picture *picture, bool is_signed, ths_error *error)
{
    const ths_image *image = &picture->image;
    cmsHTRANSFORM transform = open_lab_transform();
    if (!transform)
        return FAIL_MEMORY(error);
    size_t samples = view_samples(image), colours = image->channels >= 3 ? 3 : 1;
    double full = type_full_scale(image->type);
    for (size_t i = 0; i < image->width * image->height * samples; i += samples) {
        cmsCIELab lab = {.L = 100 * image_get(image, i) / full};
        if (colours == 3) {
            lab.a = opponent_at(image, i + 1, is_signed);
            lab.b = opponent_at(image, i + 2, is_signed);
        }
        uint16_t rgb[3];
        cmsDoTransform(transform, &lab, rgb, 1);
        for (size_t c = 0; c < colours; c++)
            image_put(image, i + c, rgb[c] * full / UINT16_MAX);
    }
    cmsDeleteTransform(transform);
    list_free(&picture->metadata.blocks[BLOCK_ICC]);
    return THS_OK;
}

/* LogLuv's white has X = Y = Z, so each row sums to 1. */
void xyz_to_rgb(const ths_image *image)
{
    static const double rows[3][3] = {
        {2.690, -1.276, -0.414}, {-1.022, 1.978, 0.044}, {0.061, -0.224, 1.163}};
    for (size_t i = 0; i < 3 * image->width * image->height; i += 3) {
        double x = image_get(image, i), y = image_get(image, i + 1), z = image_get(image, i + 2);
        for (size_t c = 0; c < 3; c++)
            image_put(image, i + c, rows[c][0] * x + rows[c][1] * y + rows[c][2] * z);
    }
}
