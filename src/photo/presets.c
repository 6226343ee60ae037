/* ths_image_preset. docs/settings.md lists the values, and how they were chosen. */
#include "base/view.h"
#include "base/view_check.h"
#include "model/model.h"
#include "photo/noise.h"

#include <math.h>

struct preset {
    double lambda, alpha, antialias, chroma, detail;
    bool relative, round;
};

/* A picture that is flat between its edges wants a long reach. A textured one wants a short one, with its
 * colour smoothed more than its brightness. */
static struct preset denoising(struct noise noise)
{
    double flat = fmin(fmax(0.85 - 1.2 * log(noise.roughness / 0.85), 0), 1);
    return (struct preset){.lambda = 1.7 * pow(40 / 1.7, flat),
                           .alpha = (1.45 - 0.5 * flat) / (noise.deviation * noise.deviation),
                           .antialias = 1 - 0.3 * flat,
                           .chroma = 0.45 + 0.4 * flat};
}

/* The damage grows with the steps of the lowest frequencies, which are near 32 at quality 20. */
static double clipart_alpha(const ths_quantisation *jpeg)
{
    double step =
        jpeg ? (jpeg->steps[0][1] + jpeg->steps[0][8] + jpeg->steps[0][9] + jpeg->steps[0][0]) / 4.0 : 0;
    return step > 0 ? 180 * pow(32 / step, 0.6) : 300;
}

ths_status ths_image_preset(ths_image_options *options, ths_preset preset, const ths_image *image,
                            ths_error *error)
{
    struct preset presets[] = {
        [THS_PRESET_CLIPART] = {60, clipart_alpha(options->dejpeg), .antialias = 0.7, .chroma = 0.3},
        [THS_PRESET_TEXTURE] = {70, 28, .antialias = 1, .chroma = 3.75},
        [THS_PRESET_CARTOON] = {300, 50, .antialias = 1, .chroma = 1.5, .relative = true, .round = true},
        [THS_PRESET_ENHANCE] = {10, 300, .antialias = 1, .chroma = 1, .detail = 2.2, .relative = true}};
    TRY(check_between("the preset", preset, THS_PRESET_DENOISE, THS_PRESET_ENHANCE, error));
    if (preset == THS_PRESET_DENOISE) {
        struct noise noise;
        TRY(view_check(image, "input", error));
        if (options->mask)
            TRY(view_check_companion(options->mask, "mask", image, error));
        TRY(noise_measure(image, options->mask, &noise, error));
        presets[preset] = denoising(noise);
    }
    struct preset chosen = presets[preset];
    options->mu = model_from_prices(chosen.lambda, 2 / chosen.alpha).mu;
    options->alpha = chosen.alpha;
    options->antialias = chosen.antialias;
    options->chroma = chosen.chroma;
    options->detail = chosen.detail;
    options->relative = chosen.relative;
    options->round = chosen.round;
    return THS_OK;
}
