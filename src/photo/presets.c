/* Each preset gives values for the settings of the same names, which settings/table.c explains. lambda is in
 * square pixels, and alpha in 1 / variance, where black to white is 1.
 *
 * The numbers of `denoise`, `clipart` and `texture` were tuned for PSNR on spoilt drawings from the Open Clip
 * Art Library, and those of `denoise` also on photos. Those of `segment` were tuned on the outlines of the
 * Berkeley segmentation benchmark (BSDS500). The others were chosen by a model that looked at photos. */
#include "photo/presets.h"

#include "base/util.h"
#include "base/view.h"
#include "model/model.h"
#include "noise/curve.h"
#include "noise/jpeg.h"
#include "noise/measure.h"
#include "noise/noise.h"
#include "photo/pattern.h"

#include <math.h>

/* The patterns that `texture` was tuned on have this measured deviation. */
#define USUAL_PATTERN 0.045

/* A volume's alpha is multiplied by this factor, set by judgement. The model counts for more in a volume's
 * result, so it must not cut out specks of noise. */
#define VOLUME_ALPHA 0.4

/* Each initialiser below starts with lambda and alpha. */
struct preset_values {
    double lambda, alpha, antialias, chroma, detail, descreen, stops, level, deblur;
    bool relative, round, soft, adaptive, objects, exact;
    ths_figures figures;
    ths_image_noise noise;
};

/* A preset's values are computed from these facts. */
struct facts {
    double strength;
    const ths_quantisation *jpeg; /* The tables may be null. */
    ths_image_noise noise;
    double doubt; /* This share of the noise is a guess. */
    struct texture_pattern pattern;
    int channels;
    double megapixels;
    bool is_volume, is_frame;
};

/* The smoothing radius grows with the strength, and so does the height of the least step that survives. */
static struct preset_values strengthened(struct preset_values look, double strength)
{
    look.lambda *= strength;
    look.alpha /= strength * strength;
    return look;
}

/* Returns the noise's variance in one channel. */
static double mean_variance(const struct facts *facts)
{
    return noise_sample_variance(&facts->noise, facts->channels);
}

/* The noise's deviation counts as strength^0.75 times the measured one, and a cut costs two variances. */
static struct preset_values denoising(const struct facts *facts)
{
    double factor = pow(facts->strength, 0.75) * curve_tail_factor(&facts->noise, facts->channels);
    double alpha = (facts->is_volume ? VOLUME_ALPHA : 1) / (mean_variance(facts) * factor * factor);
    return (struct preset_values){40, alpha, .antialias = 0.8, .chroma = 0.8,
                                  .noise = noise_scaled(facts->noise, factor)};
}

/* alpha falls as a power of the mean of the four lowest quantisation steps. That mean is 32 at quality 20,
 * where alpha is 180. Without a JPEG's tables, alpha is 300. */
static struct preset_values clipart(const struct facts *facts)
{
    const ths_quantisation *jpeg = facts->jpeg;
    double step =
        jpeg ? (jpeg->steps[0][1] + jpeg->steps[0][8] + jpeg->steps[0][9] + jpeg->steps[0][0]) / 4.0 : 0;
    double alpha = step > 0 ? 180 * pow(32 / step, 0.6) : 300;
    return strengthened((struct preset_values){60, alpha, .antialias = 0.7, .chroma = 0.3}, facts->strength);
}

/* A pattern is mostly of light and shade, so colour tells the edges. alpha and chroma follow powers of the
 * pattern's mildness, which is 1 for the usual pattern and at most 4. A print's dots are blurred away, and
 * need little smoothing. */
static struct preset_values texture(const struct facts *facts)
{
    double mildness = USUAL_PATTERN / fmax(facts->pattern.deviation, USUAL_PATTERN / 4);
    struct preset_values look = {70, 33 * pow(mildness, 1.4), .antialias = 1,
                                 .chroma = 3.75 / pow(mildness, 0.6)};
    if (facts->pattern.blur > 0)
        look = (struct preset_values){
            10, 450, .antialias = 1, .chroma = 1, .descreen = facts->pattern.blur, .soft = true};
    return strengthened(look, facts->strength);
}

static struct preset_values cartoon(const struct facts *facts)
{
    struct preset_values look = {
        300, 50, .antialias = 1, .chroma = 1.5, .relative = true, .round = true, .adaptive = true};
    return strengthened(look, facts->strength);
}

/* Each unit of strength adds 1.2 times the detail. */
static struct preset_values enhancing(const struct facts *facts)
{
    return (struct preset_values){
        10,          300, .antialias = 1, .chroma = 1, .detail = 1 + 1.2 * facts->strength, .relative = true,
        .soft = true};
}

/* At the strength 1, 0.3 of the skin's own texture is put back. A cut costs at least 8 variances of the noise
 * at one megapixel, so that noise cannot afford it. */
static struct preset_values photo(const struct facts *facts)
{
    struct preset_values look = {25,
                                 300,
                                 .antialias = 1,
                                 .chroma = 1,
                                 .detail = pow(0.3, facts->strength),
                                 .relative = true,
                                 .soft = true,
                                 .adaptive = true};
    look = strengthened(look, sqrt(facts->strength));
    if (noise_exists(&facts->noise))
        look.alpha = fmin(look.alpha, 0.25 * sqrt(facts->megapixels) / mean_variance(facts));
    return look;
}

/* At the strength 1, the base keeps 6.5 stops of contrast. */
static struct preset_values tone_mapping(const struct facts *facts)
{
    return (struct preset_values){400,
                                  30,
                                  .antialias = 1,
                                  .chroma = 1,
                                  .detail = 1,
                                  .stops = fmin(6.5 / facts->strength, 100),
                                  .relative = true,
                                  .soft = true};
}

/* The strength is the cost up to which regions are merged. */
static struct preset_values segmenting(const struct facts *facts)
{
    return (struct preset_values){1000,
                                  50,
                                  .antialias = 1,
                                  .chroma = 3,
                                  .level = facts->strength / (1 + facts->strength),
                                  .relative = true,

                                  .objects = true};
}

/* Cells are only lightly blurred within their outlines, which is the same on any scale. */
static struct preset_values cells(const struct facts *facts)
{
    return (struct preset_values){2, 200, .chroma = 1, .level = facts->strength / (1 + facts->strength),
                                  .figures = THS_FIGURES_CELLS};
}

static struct preset_values ink(const struct facts *facts)
{
    struct preset_values look = cells(facts);
    look.figures = THS_FIGURES_INK;
    return look;
}

static struct preset_values exact(const struct facts *facts)
{
    (void)facts;
    return (struct preset_values){2, 200, .chroma = 1, .exact = true};
}

/* All detail is put back, so the model only gives the sharp picture's edges. */
static struct preset_values deblurring(const struct facts *facts)
{
    return (struct preset_values){10, 200, .chroma = 1, .detail = 1, .deblur = facts->strength};
}

static ths_status measure(struct facts *facts, ths_preset preset, const ths_image *image,
                          const ths_image *mask, ths_error *error)
{
    facts->megapixels = (double)image->width * (double)image->height / 1e6;
    if (preset == THS_PRESET_TEXTURE)
        return pattern_measure(image, mask, &facts->pattern, error);
    enum purpose purpose = facts->is_frame ? FOR_NOISE_OF_FRAME : FOR_NOISE;
    return noise_measure(image, mask, purpose, &facts->noise, &facts->doubt, error);
}

/* A given deviation keeps the grain and the colour that were measured. */
static void settle_noise(struct facts *facts, const struct options *options, const ths_image *in)
{
    ths_image_noise of_jpeg = in->data ? jpeg_noise(options->quantisation, in) : (ths_image_noise){0};
    if (noise_exists(&of_jpeg) && jpeg_noise_ratio(&facts->noise, &of_jpeg) < 1) {
        facts->noise = of_jpeg;
        facts->doubt = 0;
    }
    if (options->sigma > 0) {
        facts->noise = noise_scaled(facts->noise, options->sigma / sqrt(mean_variance(facts)));
        facts->doubt = 0;
    }
}

static void set_look(struct options *options, struct preset_values look)
{
    options->alpha = CLAMP(look.alpha, 1e-15, 1e15);
    options->mu = model_from_prices(look.lambda, 2 / options->alpha).mu;
    options->antialias = look.antialias;
    options->chroma = look.chroma;
    options->detail = look.detail;
    options->relative = look.relative;
    options->round = look.round;
    options->soft = look.soft;
    options->adaptive = look.adaptive;
    options->objects = look.objects;
    options->level = look.level;
    options->figures = look.figures;
    options->exact = look.exact;
    options->noise = look.noise;
    options->descreen = look.descreen;
    options->stops = look.stops;
    options->deblur = look.deblur;
}

ths_status preset_apply(struct options *options, const ths_image *in, ths_error *error)
{
    static struct preset_values (*const looks[])(const struct facts *) = {
        [THS_PRESET_DENOISE] = denoising, [THS_PRESET_CLIPART] = clipart,
        [THS_PRESET_TEXTURE] = texture,   [THS_PRESET_CARTOON] = cartoon,
        [THS_PRESET_ENHANCE] = enhancing, [THS_PRESET_PHOTO] = photo,
        [THS_PRESET_HDR] = tone_mapping,  [THS_PRESET_SEGMENT] = segmenting,
        [THS_PRESET_CELLS] = cells,       [THS_PRESET_INK] = ink,
        [THS_PRESET_EXACT] = exact,       [THS_PRESET_DEBLUR] = deblurring};
    ths_preset preset = (ths_preset)options->preset;
    struct facts facts = {options->strength,
                          options->dejpeg ? options->quantisation : NULL,
                          .noise = preset == THS_PRESET_DENOISE ? LEAST_NOISE : (ths_image_noise){0},
                          .channels = in->channels,
                          .pattern.deviation = USUAL_PATTERN,
                          .is_volume = in->depth > 1,
                          .is_frame = options->steady};
    ths_image planes = view_tall(in), mask = options->mask ? view_tall(options->mask) : (ths_image){0};
    if (in->data &&
        (preset == THS_PRESET_DENOISE || preset == THS_PRESET_TEXTURE || preset == THS_PRESET_PHOTO))
        TRY(measure(&facts, preset, &planes, options->mask ? &mask : NULL, error));
    if (preset == THS_PRESET_DENOISE)
        settle_noise(&facts, options, &planes);
    set_look(options, looks[preset](&facts));
    options->noise_doubt = preset == THS_PRESET_DENOISE ? facts.doubt : 0;
    return THS_OK;
}
