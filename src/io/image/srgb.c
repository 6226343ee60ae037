#include "io/image/srgb.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/image/metadata/exif.h"
#include "io/image/profile.h"

#include <math.h>

/* These are the offsets of cICP's numbers, and the numbers of its curves of high dynamic range. */
enum { CICP_PRIMARIES, CICP_CURVE, CICP_FULL_RANGE = 3 };
enum { CURVE_PQ = 16, CURVE_HLG = 18 };

#define PNG_UNIT 1e5
#define ADOBE_GAMMA (563 / 256.0)

static int colour_number(const struct picture *picture, size_t place)
{
    const struct list *cicp = &picture->metadata.blocks[BLOCK_CICP];
    return place < cicp->count ? ((const uint8_t *)cicp->items)[place] : 0;
}

bool colours_are_bright(const struct picture *picture)
{
    return colour_number(picture, CICP_CURVE) == CURVE_PQ || colour_number(picture, CICP_CURVE) == CURVE_HLG;
}

static bool has_numbers(const struct picture *picture)
{
    return colour_number(picture, CICP_CURVE) != 0;
}

static bool has_narrow_range(const struct picture *picture)
{
    return has_numbers(picture) && !colour_number(picture, CICP_FULL_RANGE);
}

/* PQ and HLG are decoded to linear light before the profile is applied. */
static cmsHPROFILE profile_of_numbers(const struct picture *picture)
{
    const struct tone_curve linear = power_curve(1);
    const struct chromaticities *primaries = primaries_of_number(colour_number(picture, CICP_PRIMARIES));
    const struct tone_curve *curve =
        colours_are_bright(picture) ? &linear : curve_of_number(colour_number(picture, CICP_CURVE));
    return primaries && curve ? profile_make(primaries, *curve, picture_colours(picture)) : NULL;
}

static double png_number(const struct list *chunk, size_t index)
{
    return (double)bytes_get((const uint8_t *)chunk->items + 4 * index, 4, true) / PNG_UNIT;
}

/* A gamma of 2.2 is how older programs said sRGB. */
static cmsHPROFILE profile_of_chunks(const struct picture *picture, bool is_linear)
{
    const struct list *blocks = picture->metadata.blocks;
    struct chromaticities primaries = srgb_primaries;
    double inverse = blocks[BLOCK_GAMA].count == 4 ? png_number(&blocks[BLOCK_GAMA], 0) : 0;
    struct tone_curve curve =
        inverse > 0 && fabs(1 / inverse - 2.2) > 0.02 ? power_curve(1 / inverse) : srgb_curve;
    for (size_t i = 0; blocks[BLOCK_CHRM].count == 32 && i < 8; i++) /* The chunk lists white first. */
        primaries.xy[(i / 2 + 3) % 4][i % 2] = png_number(&blocks[BLOCK_CHRM], i);
    return profile_make(&primaries, is_linear ? power_curve(1) : curve, picture_colours(picture));
}

/* Makes a profile from the colour metadata, in the order of precedence that viewers use. */
static cmsHPROFILE profile_of(const struct picture *picture, bool is_linear)
{
    static const struct chromaticities adobe = {{{0.64, 0.33}, {0.21, 0.71}, {0.15, 0.06}, {0.3127, 0.329}}};
    const struct list *blocks = picture->metadata.blocks, *icc = &blocks[BLOCK_ICC];
    int colours = picture_colours(picture);
    if (has_numbers(picture))
        return profile_of_numbers(picture);
    if (icc->count && metadata_profile_fits(&picture->metadata, colours))
        return cmsOpenProfileFromMem(icc->items, (cmsUInt32Number)icc->count);
    if (blocks[BLOCK_SRGB].count)
        return profile_make(&srgb_primaries, srgb_curve, colours);
    if (exif_says_adobe_rgb(&blocks[BLOCK_EXIF]))
        return profile_make(&adobe, power_curve(is_linear ? 1 : ADOBE_GAMMA), colours);
    return profile_of_chunks(picture, is_linear);
}

/* Opens a transform from floats to floats. Returns null if the profile is damaged. */
static cmsHTRANSFORM open_transform(const struct picture *picture, bool from_linear, bool to_linear)
{
    int colours = picture_colours(picture);
    cmsUInt32Number format = colours == 1 ? TYPE_GRAY_FLT : TYPE_RGB_FLT;
    cmsHPROFILE from = profile_of(picture, from_linear),
                to = profile_make(&srgb_primaries, to_linear ? power_curve(1) : srgb_curve, colours);
    cmsHTRANSFORM transform = from && to
                                  ? cmsCreateTransform(from, format, to, format, INTENT_RELATIVE_COLORIMETRIC,
                                                       cmsFLAGS_BLACKPOINTCOMPENSATION)
                                  : NULL;
    cmsCloseProfile(from);
    cmsCloseProfile(to);
    return transform;
}

/* Converts four probe colours. They may move by 3 levels of 255, a tolerance that was set by judgement. */
bool colours_are_srgb(const struct picture *picture)
{
    const float probes[] = {0.1F, 0.5F, 0.9F, 0.8F, 0.3F, 0.3F, 0.3F, 0.8F, 0.3F, 0.3F, 0.3F, 0.8F},
                tolerance = 0.012F;
    if (has_numbers(picture))
        return primaries_of_number(colour_number(picture, CICP_PRIMARIES)) == &srgb_primaries &&
               curve_of_number(colour_number(picture, CICP_CURVE)) == &srgb_curve &&
               !has_narrow_range(picture);
    float converted[COUNT(probes)];
    cmsHTRANSFORM transform = open_transform(picture, picture->is_linear, false);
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

/* Decodes PQ or HLG to linear light, with paper white near 1. */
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
    int curve = colours_are_bright(picture) ? colour_number(picture, CICP_CURVE) : 0;
    /* Video's narrow range runs from 16 to 235 in each 256. */
    double step = type_is_float(from->type) ? 1.0 / UINT8_MAX : (from_scale + 1) / 256;
    double black = has_narrow_range(picture) ? 16 * step : 0,
           white = has_narrow_range(picture) ? 235 * step : from_scale;
    for (size_t x = 0; x < from->width; x++)
        for (size_t c = 0; c < colours; c++) {
            float value = (float)((image_get(from, first + x * samples + c) - black) / (white - black));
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
        to.data = paged_alloc(image_bytes(&to), 1);
    }
    float *row = to.data ? alloc_bulk(to.width, 3 * sizeof *row) : NULL;
    for (size_t y = 0; row && y < to.height; y++)
        convert_row(picture, &to, y, transform, row);
    if (to_floats) {
        alloc_free(picture->image.data);
        picture->image = to;
        picture->stretch = 0;
    }
    ths_status status = row ? THS_OK : FAIL_MEMORY(error);
    alloc_free(row);
    return status;
}

static void forget_colours(struct picture *picture)
{
    static const enum block kinds[] = {BLOCK_ICC, BLOCK_GAMA, BLOCK_CHRM, BLOCK_SRGB, BLOCK_CICP};
    for (size_t i = 0; i < COUNT(kinds); i++)
        list_free(&picture->metadata.blocks[kinds[i]]);
    metadata_remove(&picture->metadata, metadata_find(&picture->metadata, HOME_JXL, 0));
    exif_set_srgb(&picture->metadata.blocks[BLOCK_EXIF]);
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
    if (!transform && has_numbers(picture))
        return FAIL(error, THS_ERROR_DATA,
                    "its cICP primaries %d with the curve %d cannot be converted; convert it to sRGB with "
                    "ffmpeg first",
                    colour_number(picture, CICP_PRIMARIES), colour_number(picture, CICP_CURVE));
    if (!transform)
        return FAIL(error, THS_ERROR_DATA,
                    "its colour profile is damaged; leave out --srgb, or remove the profile");
    ths_status status = convert(picture, transform, linear && !is_float, error);
    cmsDeleteTransform(transform);
    picture->quantisation.chroma_x = 0;
    forget_colours(picture);
    return status;
}
