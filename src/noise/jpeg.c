#include "noise/jpeg.h"

#include "base/util.h"
#include "base/view.h"

#include <math.h>

/* Without tables, steps from LEAST_STEP to MOST_STEP are sought at TRACED frequencies in up to MOST_BLOCKS
 * blocks. A step needs LEAST_MULTIPLES coefficients on its multiples. */
enum {
    SIDE = 8,
    LOWEST = 3,
    MOST_BLOCKS = 600,
    TRACED = 3,
    LEAST_STEP = 5,
    MOST_STEP = 255,
    LEAST_MULTIPLES = 12
};

/* The noise's deviation, in levels of 255, is FACTOR q^POWER, where q is the mean of the table's LOWEST x
 * LOWEST first steps. The power comes from a trial for PSNR on Kodak photos at qualities from 10 to 80. The
 * other constants were set by judgement. */
#define POWER 0.65
#define BRIGHTNESS_FACTOR 1.3
#define COLOUR_FACTOR 2.0
#define COLOUR_GRAIN 0.8F /* The grain is in pixels. */

/* Without the tables, nothing restores what the filter takes too much of. The deviation is then multiplied by
 * this share. */
#define WITHOUT_TABLES 0.75

/* Noise of this many times the JPEG's deviation is clearly more than the JPEG's own. */
#define CLEARLY_MORE 1.25

/* The usual tables' steps are this many times larger in colour. */
#define COLOUR_STEPS 2

/* This share of the coefficients must lie near a multiple of the step: within a tenth of a step, or one
 * level. */
#define LEAST_ON_STEPS 0.85

/* The traces are the magnitudes, in levels, of the luma's coefficients at the frequencies (1, 0), (0, 1) and
 * (1, 1). */
struct traces {
    float coefficients[TRACED][MOST_BLOCKS];
    size_t count;
};

static double mean_step(const uint16_t steps[SIDE * SIDE])
{
    double sum = 0;
    for (int v = 0; v < LOWEST; v++)
        for (int u = 0; u < LOWEST; u++)
            sum += steps[v * SIDE + u];
    return sum / (LOWEST * LOWEST);
}

static void add_block(struct traces *traces, const ths_image *colours, size_t left, size_t top)
{
    ths_image block = view_columns(colours, left, SIDE);
    double sums[TRACED] = {0}, row[SIDE * 3], flat = block_cosine(0, 0, SIDE), cosines[SIDE];
    for (int i = 0; i < SIDE; i++)
        cosines[i] = block_cosine(1, i, SIDE);
    for (size_t y = 0; y < SIDE; y++) {
        view_read_row(&block, top + y, row);
        for (size_t x = 0; x < SIDE; x++) {
            const double *rgb = row + x * (size_t)block.channels;
            /* JPEG's luma is that of ITU-R BT.601. */
            double luma =
                255 * (block.channels == 3 ? 0.299 * rgb[0] + 0.587 * rgb[1] + 0.114 * rgb[2] : rgb[0]);
            sums[0] += luma * cosines[x] * flat;
            sums[1] += luma * cosines[y] * flat;
            sums[2] += luma * cosines[x] * cosines[y];
        }
    }
    for (int i = 0; i < TRACED; i++)
        traces->coefficients[i][traces->count] = (float)fabs(sums[i]);
    traces->count++;
}

/* A drawing's edges may give one value again and again, but not its double too. */
static bool lie_on_steps(const float *coefficients, size_t count, double step)
{
    size_t all = 0, on = 0, single = 0, twice = 0;
    for (size_t i = 0; i < count; i++) {
        double multiple = floor(coefficients[i] / step + 0.5);
        bool is_on = multiple > 0 && fabs(coefficients[i] - multiple * step) <= fmax(step / 10, 1);
        all += multiple > 0;
        on += is_on;
        single += is_on && multiple == 1;
        twice += is_on && multiple == 2;
    }
    return on >= LEAST_MULTIPLES && (double)on >= LEAST_ON_STEPS * (double)all && single > twice && twice > 0;
}

/* Returns the mean step of the traced frequencies, or 0 unless each of them shows one. */
static double traced_step(const ths_image *image)
{
    struct traces traces = {.count = 0};
    ths_image colours = view_channels(image, 0, image->channels);
    size_t across = image->width / SIDE, blocks = across * (image->height / SIDE);
    for (size_t i = 0, count = MIN(blocks, MOST_BLOCKS); i < count; i++) {
        size_t block = (size_t)((double)i * (double)blocks / (double)count);
        add_block(&traces, &colours, block % across * SIDE, block / across * SIDE);
    }
    double sum = 0;
    for (int i = 0; i < TRACED; i++) {
        int step = MOST_STEP;
        while (!lie_on_steps(traces.coefficients[i], traces.count, step))
            if (--step < LEAST_STEP)
                return 0;
        sum += step;
    }
    return sum / TRACED;
}

ths_image_noise jpeg_noise(const ths_quantisation *tables, const ths_image *image)
{
    if (image->channels != 1 && image->channels != 3)
        return (ths_image_noise){0};
    double step = tables ? mean_step(tables->steps[0]) : traced_step(image);
    double colour_step = tables ? mean_step(tables->steps[1]) : COLOUR_STEPS * step;
    double level = (tables ? 1 : WITHOUT_TABLES) / 255, along_grey = sqrt(image->channels);
    ths_image_noise noise = {.deviation = (float)(BRIGHTNESS_FACTOR * pow(step, POWER) * level * along_grey)};
    if (image->channels == 3) {
        noise.colour_deviation = (float)(COLOUR_FACTOR * pow(colour_step, POWER) * level);
        noise.colour_grain = COLOUR_GRAIN;
    }
    return noise;
}

/* The ratio is taken in the middle band, where a camera's noise is strongest against a JPEG's. */
double jpeg_noise_ratio(const ths_image_noise *noise, const ths_image_noise *of_jpeg)
{
    double frequency = bands[MIDDLE].middle;
    return sqrt(noise_variance(noise, PART_BRIGHTNESS, frequency) /
                noise_variance(of_jpeg, PART_BRIGHTNESS, frequency));
}

double jpeg_noise_share(const ths_quantisation *tables, const ths_image *image, const ths_image_noise *noise)
{
    ths_image_noise own = jpeg_noise(tables, image);
    return CLAMP((CLEARLY_MORE - jpeg_noise_ratio(noise, &own)) / (CLEARLY_MORE - 1), 0, 1);
}
