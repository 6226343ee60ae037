/* Two estimates compete, and the larger wins. The firm one is a floor that behaves like noise, and is
 * believed however high it is. But a camera flattens the calmest parts of its picture, so that its floor
 * frays like a texture's. The cautious estimate therefore takes the calmest tiles for noise in any case, up
 * to a bound that a clean texture survives.
 *
 * The constants for cameras were chosen on every second scene of the PolyU dataset of real noise, and the
 * others by judgement. Deviations are on the scale from 0 to 1. */
#include "noise/measure.h"

#include "base/util.h"
#include "noise/floor.h"

#include <math.h>

#define MOST_GRAIN 2.5 /* The grain is in pixels. */
#define LEAST_DEVIATION 1e-7F
#define MOST_DEVIATION 1e6F

/* A ramp maps a measure to 0 at `from`, and to 1 from `to` on. */
struct score_ramp {
    double from, to;
};

/* Evenness and colourfulness (colour deviation / brightness deviation) are signs of noise: noise is Gaussian,
 * while a texture has edges and spots, and little colour. */
#define EVENNESS ((struct score_ramp){0.585, 0.615})
#define COLOURFULNESS ((struct score_ramp){0.55, 0.8})

/* Sand is as Gaussian as noise, but less colourful than any sensor's noise. A picture under GREY has no
 * colour at all. */
#define SENSOR_COLOURFULNESS ((struct score_ramp){0.05, 0.11})
#define GREY 0.005

/* These are the kinds of noise. A texture's spectrum is steeper than any of theirs, which shows as an excess
 * of deviation in the band below the fitted ones. Where texture hides the noise in the brightness, the colour
 * shows it. */
static const struct noise_kind {
    struct band_span span;
    int coarse, fine;                    /* The spectrum is fitted through these two bands. */
    struct score_ramp thickness, excess; /* The trust in a floor is the product of these ramps. */
    double handicap;                     /* This factor on the merit lets the plainer kind win a near tie. */
} kinds[] = {{{PART_BRIGHTNESS, FINER, FINEST}, FINEST, FINEST, {0.12, 0.25}, {1.35, 1.15}, 1},
             {{PART_COLOUR, FINER, FINEST}, FINEST, FINEST, {0.3, 0.5}, {1.35, 1.15}, 1},
             {{PART_BRIGHTNESS, MIDDLE, FINE}, MIDDLE, FINER, {0.12, 0.25}, {1.45, 1.2}, 0.7},
             {{PART_COLOUR, MIDDLE, FINE}, MIDDLE, FINER, {0.3, 0.5}, {1.45, 1.2}, 0.7},
             {{PART_BRIGHTNESS, COARSE, MIDDLE}, COARSE, MIDDLE, {0.12, 0.25}, {1.55, 1.3}, 0.6},
             {{PART_COLOUR, COARSE, MIDDLE}, COARSE, MIDDLE, {0.4, 0.6}, {1.55, 1.3}, 0.6}};

#define GRAINY (&kinds[2])

/* White noise is forgiven FORGIVEN_EXCESS times its thickness in excess. A white floor as thick as
 * DOMINANT_THICKNESS rules out kinds with thinner floors. */
#define FORGIVEN_EXCESS 0.2
#define DOMINANT_THICKNESS ((struct score_ramp){0.45, 0.7})

/* Colour noise is white if the finest band has WHITE_RATIO of the power two bands below. It is fine-grained
 * if that lower band has FINE_RATIO of the coarsest band's power. */
#define WHITE_RATIO 0.72
#define FINE_RATIO 0.25

/* A camera flattens its calmest tiles, so its deviations are these multiples of theirs. The ramps of grain
 * and colourfulness are the signs of a camera: a sharp, clean picture has a finer grain and less colour. */
#define CAMERA_EXCESS 1.9
#define CAMERA_COLOUR_EXCESS 3
#define CAMERA_GRAIN ((struct score_ramp){0.4, 0.6})
#define CAMERA_COLOURFULNESS ((struct score_ramp){0.3, 0.6})

/* Calm tiles under this evenness are drawn: they hold a few edges and nothing else. */
#define NOT_DRAWN ((struct score_ramp){0.15, 0.3})

/* Calm tiles have up to this excess in the band below, unless they are texture. */
#define USUAL_EXCESS 1.2

/* A firm estimate removes doubt as far as it explains this share of the calmest tiles' variance. */
#define EXPLAINED ((struct score_ramp){0.1, 0.4})

/* White noise of this deviation shows that no camera has smoothed the picture, and removes doubt too. */
#define UNSMOOTHED ((struct score_ramp){1.2 / 255, 2.2 / 255})

/* These bound the cautious deviation: in the middle band with and without signs of a camera, and in the
 * coarsest band of colour. Tiles that exceed their bound by more than the factor MOST_OVER_BOUND count ever
 * more as texture. */
#define MOST_FROM_CAMERA (14.0 / 255)
#define MOST_OTHERWISE (5.5 / 255)
#define MOST_COLOUR (16.0 / 255)
#define MOST_OVER_BOUND 1.5

/* The bounds hold at the usual brightness. At another brightness, the variance may be this many times as
 * much. */
#define USUAL_PEAK 1.5

static double on_ramp(double value, struct score_ramp ramp)
{
    return CLAMP((value - ramp.from) / (ramp.to - ramp.from), 0, 1);
}

/* Fits the spectrum of Gaussian-blurred white noise through two bands. */
static void fit_spectrum(const double power[BANDS], int coarse, int fine, float *deviation, float *grain)
{
    double fall = power[coarse] > power[fine] && power[fine] > 0 ? log(power[coarse] / power[fine]) : 0;
    double distance = square(bands[fine].middle) - square(bands[coarse].middle);
    *grain = fall > 0 ? (float)fmin(sqrt(fall / distance) / PI, MOST_GRAIN) : 0;
    *deviation = (float)sqrt(power[coarse] / noise_spectrum(*grain, bands[coarse].middle));
}

/* Cameras and codecs smooth the colour, so it has a grain of its own. */
static void fit_colour(const double power[BANDS], ths_image_noise *noise)
{
    bool is_white = power[FINEST] > WHITE_RATIO * power[FINE],
         is_fine = power[FINE] > FINE_RATIO * power[COARSEST];
    int coarse = is_white  ? FINEST
                 : is_fine ? MIDDLE
                           : COARSEST,
        fine = is_white  ? FINEST
               : is_fine ? FINER
                         : MIDDLE;
    fit_spectrum(power, coarse, fine, &noise->colour_deviation, &noise->colour_grain);
}

static bool is_white(const struct noise_kind *kind)
{
    return kind->coarse == kind->fine;
}

static ths_image_noise noise_of(const struct floor *floor, const struct noise_kind *kind)
{
    ths_image_noise noise = floor->growth;
    fit_spectrum(floor->power[kind->span.part], kind->coarse, kind->fine, &noise.deviation, &noise.grain);
    noise.colour_deviation = noise.deviation;
    noise.colour_grain = noise.grain;
    if (kind->span.part == PART_BRIGHTNESS || !is_white(kind))
        fit_colour(floor->power[PART_COLOUR], &noise);
    return noise;
}

static double excess_of(const struct floor *floor, const struct noise_kind *kind,
                        const ths_image_noise *noise)
{
    int below = kind->coarse - 1;
    return sqrt(floor->power[kind->span.part][below] /
                noise_variance(noise, PART_BRIGHTNESS, bands[below].middle));
}

static double colourfulness(const struct floor *floor, int band)
{
    return sqrt(floor->power[PART_COLOUR][band] / floor->power[PART_BRIGHTNESS][band]);
}

/* Returns the trust that the floor is noise, from 0 to 1. No texture is white or all colour, so those kinds
 * need no other sign. */
static double trust_in(const struct floor *floor, const struct noise_kind *kind, const ths_image_noise *noise)
{
    double excess = excess_of(floor, kind, noise) - (is_white(kind) ? FORGIVEN_EXCESS * floor->thickness : 0);
    double trust = on_ramp(floor->thickness, kind->thickness) * on_ramp(excess, kind->excess);
    if (is_white(kind) || kind->span.part == PART_COLOUR)
        return trust;
    double colour = colourfulness(floor, kind->coarse);
    double sensor =
        on_ramp(floor->evenness, EVENNESS) * (colour < GREY ? 1 : on_ramp(colour, SENSOR_COLOURFULNESS));
    return trust * fmax(sensor, on_ramp(colour, COLOURFULNESS));
}

struct estimate {
    ths_image_noise noise;
    double variance, trust, merit;
};

static bool find_firm(const struct list *tiles, int channels, struct estimate *best)
{
    double room = 1, white_thickness = 0; /* White noise scales the trust in thinner floors by `room`. */
    for (const struct noise_kind *kind = kinds; kind < kinds + COUNT(kinds) && room > 0; kind++) {
        struct floor floor;
        if (kind->span.part == PART_COLOUR && channels != 3)
            continue;
        if (!floor_find(tiles, kind->span, FLOOR_THICKEST, &floor))
            return false;
        ths_image_noise noise = noise_of(&floor, kind);
        double trust = noise.deviation > 0 ? trust_in(&floor, kind, &noise) : 0;
        trust *= floor.thickness > white_thickness ? 1 : room;
        noise = noise_scaled(noise, trust * trust);
        double variance = noise_pixel_variance(&noise, PART_BRIGHTNESS);
        double merit = kind->handicap * variance * square(fmin(floor.thickness, 1));
        if (merit > best->merit)
            *best = (struct estimate){noise, variance, trust, merit};
        if (kind == kinds) {
            white_thickness = floor.thickness;
            room = 1 - trust * on_ramp(floor.thickness, DOMINANT_THICKNESS);
        }
    }
    return true;
}

static ths_image_noise bounded(ths_image_noise noise, double most)
{
    double over = sqrt(noise_variance(&noise, PART_BRIGHTNESS, bands[MIDDLE].middle)) / most,
           colour_over = sqrt(noise_variance(&noise, PART_COLOUR, bands[COARSEST].middle)) / MOST_COLOUR;
    double peak =
        noise.bend < 0 ? noise_gain(&noise, CLAMP(noise.level - noise.slope / (2 * noise.bend), 0, 1)) : 1;
    over *= sqrt(fmax(peak / USUAL_PEAK, 1));
    noise.deviation /= (float)fmax(over, 1);
    noise.colour_deviation /= (float)fmax(colour_over, 1);
    return noise_scaled(noise, sqrt(fmin(MOST_OVER_BOUND / over, 1)));
}

/* Returns the cautious estimate. At a doubt of 0 its deviation is halved, so that it gives way to the firm
 * estimate. */
static ths_image_noise cautious_noise(const struct floor *calm, ths_image_noise noise, double doubt)
{
    if (!(noise.deviation > 0))
        return noise;
    double camera =
        fmax(on_ramp(noise.grain, CAMERA_GRAIN), on_ramp(colourfulness(calm, MIDDLE), CAMERA_COLOURFULNESS));
    double steepness = fmax(excess_of(calm, GRAINY, &noise) / USUAL_EXCESS, 1);
    noise = noise_scaled(noise, (1 + doubt) / 2 / steepness);
    noise.deviation *= (float)pow(CAMERA_EXCESS, doubt * camera);
    noise.colour_deviation *= (float)pow(CAMERA_COLOUR_EXCESS, doubt * camera);
    noise = bounded(noise, MOST_OTHERWISE + camera * (MOST_FROM_CAMERA - MOST_OTHERWISE));
    return noise_scaled(noise, on_ramp(calm->evenness, NOT_DRAWN));
}

/* Returns false if memory runs out. */
static bool estimate_noise(const struct list *tiles, int channels, ths_image_noise *noise, double *doubt)
{
    struct estimate firm = {0};
    struct floor calm = {0};
    if (tiles->count &&
        !(find_firm(tiles, channels, &firm) && floor_find(tiles, GRAINY->span, FLOOR_CALMEST, &calm)))
        return false;
    ths_image_noise plain = noise_of(&calm, GRAINY);
    double explained = firm.variance > 0 ? firm.variance / noise_pixel_variance(&plain, PART_BRIGHTNESS) : 0;
    double unsmoothed = firm.noise.grain == 0 ? firm.trust * on_ramp(firm.noise.deviation, UNSMOOTHED) : 0;
    *doubt = (1 - firm.trust * on_ramp(explained, EXPLAINED)) * (1 - unsmoothed);
    ths_image_noise doubtful = noise_scaled(cautious_noise(&calm, plain, *doubt), 1 - unsmoothed);
    *noise = noise_pixel_variance(&doubtful, PART_BRIGHTNESS) > firm.variance ? doubtful : firm.noise;
    *noise = noise->deviation > 0 ? *noise : LEAST_NOISE;
    noise->deviation = CLAMP(noise->deviation, LEAST_DEVIATION, MOST_DEVIATION);
    noise->colour_deviation = channels == 3 ? fminf(noise->colour_deviation, MOST_DEVIATION) : 0;
    return true;
}

ths_status noise_measure(const ths_image *image, const ths_image *mask, enum purpose purpose,
                         ths_image_noise *noise, double *doubt, ths_error *error)
{
    struct list tiles = {0};
    ths_status status = tiles_sample(image, mask, purpose, &tiles, error);
    if (status == THS_OK && !estimate_noise(&tiles, image->channels, noise, doubt))
        status = FAIL_MEMORY(error);
    list_free(&tiles);
    return status;
}
