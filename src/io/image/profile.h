/* Colour spaces that are told by numbers, and their ICC profiles. */
#pragma once

#include "io/image/picture.h"

#include <lcms2.h>

/* The rows are red, green, blue and white, each as CIE x and y. */
struct chromaticities {
    double xy[4][2];
};

/* The light of a sample v is (a v + b)^gamma from v = d up, and c v below. */
struct tone_curve {
    double gamma, a, b, c, d;
};

extern const struct chromaticities srgb_primaries;
extern const struct tone_curve srgb_curve;

static inline struct tone_curve power_curve(double gamma)
{
    return (struct tone_curve){gamma, .a = 1};
}

/* The numbers are those of H.273, which cICP and nclx use. An unknown number gives null. */
const struct chromaticities *primaries_of_number(int number);
const struct tone_curve *curve_of_number(int number);

/* Makes a grey profile for 1 colour, or an RGB one for 3. Returns null if the numbers are no colour space. */
cmsHPROFILE profile_make(const struct chromaticities *primaries, struct tone_curve curve, int colours);

/* Gives an RGB picture a profile of these primaries, unless they are those of sRGB or it has one. If they
 * make no colour space, they are named as not carried over. */
void picture_keep_primaries(struct picture *picture, const struct chromaticities *primaries,
                            struct tone_curve curve);
