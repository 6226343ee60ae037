#include "io/image/profile.h"

#include <math.h>

#define WHITE_D65 0.3127, 0.329
#define WHITE_C 0.310, 0.316

/* Files round the coordinates of sRGB by up to this much. */
#define ROUNDING 1e-3

const struct chromaticities srgb_primaries = {{{0.64, 0.33}, {0.3, 0.6}, {0.15, 0.06}, {WHITE_D65}}};
const struct tone_curve srgb_curve = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};

const struct chromaticities *primaries_of_number(int number)
{
    static const struct chromaticities others[] = {
        [4] = {{{0.67, 0.33}, {0.21, 0.71}, {0.14, 0.08}, {WHITE_C}}},         /* NTSC of 1953 */
        [5] = {{{0.64, 0.33}, {0.29, 0.6}, {0.15, 0.06}, {WHITE_D65}}},        /* PAL */
        [6] = {{{0.63, 0.34}, {0.31, 0.595}, {0.155, 0.07}, {WHITE_D65}}},     /* SMPTE 170M */
        [7] = {{{0.63, 0.34}, {0.31, 0.595}, {0.155, 0.07}, {WHITE_D65}}},     /* SMPTE 240M */
        [8] = {{{0.681, 0.319}, {0.243, 0.692}, {0.145, 0.049}, {WHITE_C}}},   /* film */
        [9] = {{{0.708, 0.292}, {0.17, 0.797}, {0.131, 0.046}, {WHITE_D65}}},  /* BT.2020 */
        [10] = {{{1, 0}, {0, 1}, {0, 0}, {1.0 / 3, 1.0 / 3}}},                 /* XYZ */
        [11] = {{{0.68, 0.32}, {0.265, 0.69}, {0.15, 0.06}, {0.314, 0.351}}},  /* DCI-P3 */
        [12] = {{{0.68, 0.32}, {0.265, 0.69}, {0.15, 0.06}, {WHITE_D65}}},     /* Display P3 */
        [22] = {{{0.63, 0.34}, {0.295, 0.605}, {0.155, 0.077}, {WHITE_D65}}}}; /* EBU 3213 */
    enum { UNSPECIFIED = 2 };
    if (number <= UNSPECIFIED)
        return &srgb_primaries;
    return (size_t)number < COUNT(others) && others[number].xy[0][0] > 0 ? &others[number] : NULL;
}

const struct tone_curve *curve_of_number(int number)
{
    static const struct tone_curve others[] = {
        [4] = {2.2, .a = 1},
        [5] = {2.8, .a = 1},
        [7] = {1 / 0.45, 1 / 1.1115, 0.1115 / 1.1115, 0.25, 0.0912}, /* SMPTE 240M */
        [8] = {1, .a = 1},
        [17] = {2.6, .a = 1.03408}}; /* SMPTE ST 428, in which 1 is 52.37 / 48 of white */
    /* Viewers show an unspecified curve, and those of BT.601, BT.709 and BT.2020, as that of sRGB. */
    static const int like_srgb[] = {0, 1, 2, 6, 11, 13, 14, 15};
    for (size_t i = 0; i < COUNT(like_srgb); i++)
        if (number == like_srgb[i])
            return &srgb_curve;
    return (size_t)number < COUNT(others) && others[number].gamma > 0 ? &others[number] : NULL;
}

cmsHPROFILE profile_make(const struct chromaticities *primaries, struct tone_curve curve, int colours)
{
    enum { POWER = 1, POWER_WITH_TOE = 4 }; /* Only POWER lets linear samples be negative. */
    const double(*xy)[2] = primaries->xy;
    cmsToneCurve *tones =
        cmsBuildParametricToneCurve(NULL, curve.a == 1 ? POWER : POWER_WITH_TOE,
                                    (double[]){curve.gamma, curve.a, curve.b, curve.c, curve.d});
    cmsCIExyY white = {xy[3][0], xy[3][1], 1};
    cmsCIExyYTRIPLE triple = {{xy[0][0], xy[0][1], 1}, {xy[1][0], xy[1][1], 1}, {xy[2][0], xy[2][1], 1}};
    cmsHPROFILE profile = NULL;
    if (tones && white.y > 0)
        profile = colours == 1
                      ? cmsCreateGrayProfile(&white, tones)
                      : cmsCreateRGBProfile(&white, &triple, (cmsToneCurve *[]){tones, tones, tones});
    cmsFreeToneCurve(tones);
    return profile;
}

static bool are_of_srgb(const struct chromaticities *primaries)
{
    for (size_t i = 0; i < COUNT(primaries->xy); i++)
        for (size_t axis = 0; axis < 2; axis++)
            if (!(fabs(primaries->xy[i][axis] - srgb_primaries.xy[i][axis]) < ROUNDING))
                return false;
    return true;
}

void picture_keep_primaries(struct picture *picture, const struct chromaticities *primaries,
                            struct tone_curve curve)
{
    struct list *icc = &picture->metadata.blocks[BLOCK_ICC];
    if (icc->count || picture_colours(picture) != 3 || are_of_srgb(primaries))
        return;
    cmsHPROFILE profile = profile_make(primaries, curve, 3);
    cmsUInt32Number size = 0;
    if (profile && cmsSaveProfileToMem(profile, NULL, &size) && list_reserve(icc, size, 1) &&
        cmsSaveProfileToMem(profile, icc->items, &size))
        icc->count = size;
    else
        metadata_name_unhandled(&picture->metadata, "colour primaries");
    cmsCloseProfile(profile);
}
