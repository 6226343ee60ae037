#include "io/image/srgb.h"

#include "base/util.h"
#include "io/image/metadata/exif.h"

#include <lcms2.h>
#include <math.h>

/* As H.273 numbers them. */
enum { PRIMARIES_2020 = 9, PRIMARIES_DCI = 11, PRIMARIES_DISPLAY_P3 = 12 };
enum { CURVE_LINEAR = 8, CURVE_PQ = 16, CURVE_HLG = 18 };

#define GAMMA_OF_SRGB 0
#define PNG_UNIT 1e5

/* x and y of white, red, green and blue, as PNG lists them. */
struct primaries {
    double xy[8];
};

static const struct primaries of_srgb = {{0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06}},
                              of_p3 = {{0.3127, 0.329, 0.68, 0.32, 0.265, 0.69, 0.15, 0.06}},
                              of_2020 = {{0.3127, 0.329, 0.708, 0.292, 0.17, 0.797, 0.131, 0.046}};

static cmsHPROFILE make_profile(const struct primaries *primaries, double gamma, int colours)
{
    static const double srgb_curve[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
    const double *xy = primaries->xy;
    cmsToneCurve *curve = gamma == GAMMA_OF_SRGB ? cmsBuildParametricToneCurve(NULL, 4, srgb_curve)
                                                 : cmsBuildGamma(NULL, gamma);
    cmsCIExyY white = {xy[0], xy[1], 1};
    cmsCIExyYTRIPLE triple = {{xy[2], xy[3], 1}, {xy[4], xy[5], 1}, {xy[6], xy[7], 1}};
    cmsHPROFILE profile = NULL;
    if (curve)
        profile = colours == 1
                      ? cmsCreateGrayProfile(&white, curve)
                      : cmsCreateRGBProfile(&white, &triple, (cmsToneCurve *[]){curve, curve, curve});
    cmsFreeToneCurve(curve);
    return profile;
}

static int colour_number(const struct picture *picture, size_t place)
{
    const struct list *cicp = &picture->metadata.blocks[BLOCK_CICP];
    return place < cicp->count ? ((const uint8_t *)cicp->items)[place] : 0;
}

bool colours_are_bright(const struct picture *picture)
{
    return colour_number(picture, 1) == CURVE_PQ || colour_number(picture, 1) == CURVE_HLG;
}

static cmsHPROFILE profile_of_numbers(const struct picture *picture)
{
    int number = colour_number(picture, 0);
    bool is_linear =
        colours_are_bright(picture) || colour_number(picture, 1) == CURVE_LINEAR; /* once it is decoded */
    const struct primaries *primaries =
        number == PRIMARIES_DCI || number == PRIMARIES_DISPLAY_P3 ? &of_p3 : &of_srgb;
    return make_profile(number == PRIMARIES_2020 ? &of_2020 : primaries, is_linear ? 1 : GAMMA_OF_SRGB,
                        picture_colours(picture));
}

/* A gamma of 2.2 is how older programs said sRGB. */
static cmsHPROFILE profile_of_chunks(const struct picture *picture, bool is_linear)
{
    const struct list *blocks = picture->metadata.blocks;
    struct primaries primaries = of_srgb;
    double inverse =
        blocks[BLOCK_GAMA].count == 4 ? (double)bytes_get(blocks[BLOCK_GAMA].items, 4, true) / PNG_UNIT : 0;
    double gamma = inverse > 0 && fabs(1 / inverse - 2.2) > 0.02 ? 1 / inverse : GAMMA_OF_SRGB;
    for (size_t i = 0; blocks[BLOCK_CHRM].count == 32 && i < COUNT(primaries.xy); i++)
        primaries.xy[i] =
            (double)bytes_get((const uint8_t *)blocks[BLOCK_CHRM].items + 4 * i, 4, true) / PNG_UNIT;
    if (blocks[BLOCK_SRGB].count)
        return make_profile(&of_srgb, GAMMA_OF_SRGB, picture_colours(picture));
    return make_profile(&primaries, is_linear ? 1 : gamma, picture_colours(picture));
}

/* In the order in which viewers heed them. */
static cmsHPROFILE profile_of(const struct picture *picture, bool is_linear)
{
    const struct list *icc = &picture->metadata.blocks[BLOCK_ICC];
    if (colour_number(picture, 1))
        return profile_of_numbers(picture);
    if (icc->count && metadata_profile_fits(&picture->metadata, picture_colours(picture)))
        return cmsOpenProfileFromMem(icc->items, (cmsUInt32Number)icc->count);
    return profile_of_chunks(picture, is_linear);
}

/* From floats to floats. Null if the profile is damaged. */
static cmsHTRANSFORM open_transform(const struct picture *picture, bool from_linear, bool to_linear)
{
    int colours = picture_colours(picture);
    cmsUInt32Number format = colours == 1 ? TYPE_GRAY_FLT : TYPE_RGB_FLT;
    cmsHPROFILE from = profile_of(picture, from_linear),
                to = make_profile(&of_srgb, to_linear ? 1 : GAMMA_OF_SRGB, colours);
    cmsHTRANSFORM transform = from && to
                                  ? cmsCreateTransform(from, format, to, format, INTENT_RELATIVE_COLORIMETRIC,
                                                       cmsFLAGS_BLACKPOINTCOMPENSATION)
                                  : NULL;
    cmsCloseProfile(from);
    cmsCloseProfile(to);
    return transform;
}

bool colours_are_srgb(const struct picture *picture)
{
    const float probes[] = {0.1F, 0.5F, 0.9F, 0.8F, 0.3F, 0.3F, 0.3F, 0.8F, 0.3F, 0.3F, 0.3F, 0.8F},
                tolerance = 0.012F;
    float converted[COUNT(probes)];
    cmsHTRANSFORM transform =
        colours_are_bright(picture) ? NULL : open_transform(picture, picture->is_linear, false);
    if (!transform)
        return false;
    cmsDoTransform(transform, probes, converted,
                   (cmsUInt32Number)(COUNT(probes) / (size_t)picture_colours(picture)));
    cmsDeleteTransform(transform);
    for (size_t i = 0; i < COUNT(probes); i++)
        if (!(fabsf(converted[i] - probes[i]) < tolerance))
            return false;
    return true;
}

/* To light, with paper white near 1. */
static float decode_bright(float value, int curve)
{
    if (curve == CURVE_HLG)
        return 4 * (value <= 0.5F ? value * value / 3
                                  : (expf((value - 0.55991073F) / 0.17883277F) + 0.28466892F) / 12);
    float root = powf(fmaxf(value, 0), 1 / 78.84375F);
    return 50 * powf(fmaxf(root - 0.8359375F, 0) / (18.8515625F - 18.6875F * root), 1 / 0.1593017578F);
}

static void convert_row(const struct picture *picture, const ths_image *to, size_t y, cmsHTRANSFORM transform,
                        float *row)
{
    const ths_image *from = &picture->image;
    size_t samples = view_samples(from), colours = (size_t)picture_colours(picture),
           first = y * from->width * samples;
    double from_scale = type_full_scale(from->type), to_scale = type_full_scale(to->type);
    int curve = colours_are_bright(picture) ? colour_number(picture, 1) : 0;
    for (size_t x = 0; x < from->width; x++)
        for (size_t c = 0; c < colours; c++) {
            float value = (float)(image_get(from, first + x * samples + c) / from_scale);
            row[x * colours + c] = curve ? decode_bright(value, curve) : value;
        }
    cmsDoTransform(transform, row, row, (cmsUInt32Number)from->width);
    for (size_t x = 0; x < from->width; x++)
        for (size_t c = 0, i = first + x * samples; c < samples; c++, i++)
            image_put(to, i,
                      to_scale * (c < colours ? row[x * colours + c] : image_get(from, i) / from_scale));
}

static ths_status convert(struct picture *picture, cmsHTRANSFORM transform, bool to_floats, ths_error *error)
{
    ths_image to = picture->image;
    if (to_floats) {
        to.type = THS_TYPE_F32;
        to.data = alloc_bulk(image_bytes(&to), 1);
    }
    float *row = to.data ? alloc_bulk(to.width, 3 * sizeof *row) : NULL;
    for (size_t y = 0; row && y < to.height; y++)
        convert_row(picture, &to, y, transform, row);
    if (to_floats) {
        free(picture->image.data);
        picture->image = to;
        picture->stretch = 0;
    }
    ths_status status = row ? THS_OK : FAIL_MEMORY(error);
    free(row);
    return status;
}

static void forget_colours(struct picture *picture)
{
    static const enum block kinds[] = {BLOCK_ICC, BLOCK_GAMA, BLOCK_CHRM, BLOCK_SRGB, BLOCK_CICP};
    for (size_t i = 0; i < COUNT(kinds); i++)
        list_free(&picture->metadata.blocks[kinds[i]]);
    metadata_remove(&picture->metadata, metadata_find(&picture->metadata, HOME_JXL, 0));
    exif_say_srgb(&picture->metadata.blocks[BLOCK_EXIF]);
    picture->is_linear = false;
}

ths_status colours_to_srgb(struct picture *picture, bool linear, ths_error *error)
{
    bool is_float = type_is_float(picture->image.type);
    bool is_linear = picture->is_linear || (linear && is_float);
    bool has_profile =
        picture->metadata.blocks[BLOCK_ICC].count || picture->metadata.blocks[BLOCK_CICP].count;
    if (linear && is_float ? !has_profile : colours_are_srgb(picture)) {
        picture->is_linear = false;
        return THS_OK;
    }
    cmsHTRANSFORM transform = open_transform(picture, is_linear, linear);
    if (!transform)
        return FAIL(error, THS_ERROR_DATA,
                    "its colour profile is damaged; leave out --srgb, or remove the profile");
    ths_status status = convert(picture, transform, linear && !is_float, error);
    cmsDeleteTransform(transform);
    picture->quantisation.chroma_x = 0;
    forget_colours(picture);
    return status;
}
