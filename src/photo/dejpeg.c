#include "photo/dejpeg.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "noise/samples.h"

#include <math.h>

enum { SIDE = 8, MAX_SUBSAMPLING = 4 };

/* A coefficient may lie this many quantisation steps from its stored value. The reaches are under 0.5 because
 * the truth is, on average, nearer that value than the interval's end. A photo's comes from a trial for PSNR
 * on Kodak photos, and a drawing's was tuned with the preset `clipart`. */
#define REACH_OF_DRAWING 0.38
#define REACH_OF_PHOTO 0.3

/* These matrices are those of the JFIF standard. */
static const double to_ycc[3][3] = {
    {0.299, 0.587, 0.114}, {-0.168736, -0.331264, 0.5}, {0.5, -0.418688, -0.081312}};
static const double to_rgb[3][3] = {{1, 0, 1.402}, {1, -0.344136, -0.714136}, {1, 1.772, 0}};

/* A component, such as the luma, has its own samples along each axis. */
struct component_axis {
    size_t pixels, factor; /* One sample covers `factor` pixels. */
    /* The first block starts `lead` pixels before the picture, and all blocks hold `samples`. */
    size_t lead, samples;
};

struct pull {
    const struct dejpeg *self;
    int component;
    struct component_axis across, down;
    double share, basis[SIDE][SIDE];
};

ths_status dejpeg_check(const ths_quantisation *jpeg, const ths_image *in, ths_error *error)
{
    TRY(CHECK_RESERVED(jpeg->reserved, "quantisation", error));
    if ((in->channels != 1 && in->channels != 3) || in->has_alpha || type_is_float(in->type))
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "dejpeg needs a grey or RGB picture of integers, without alpha");
    if (MIN(jpeg->chroma_x, jpeg->chroma_y) < 1 || MAX(jpeg->chroma_x, jpeg->chroma_y) > MAX_SUBSAMPLING)
        return FAIL(error, THS_ERROR_ARGUMENT, "dejpeg's chroma_x and chroma_y must be from 1 to 4");
    return THS_OK;
}

static size_t plane_size(const ths_image *image)
{
    return size_product(image->width + (size_t)2 * SIDE, image->height + (size_t)2 * SIDE);
}

size_t dejpeg_bytes(const ths_image *in)
{
    return size_from((double)plane_size(in) * (2 * in->channels + 1) * sizeof(float));
}

ths_status dejpeg_init(struct dejpeg *self, const ths_quantisation *jpeg, const ths_image *in,
                       ths_error *error)
{
    ths_image shape = {
        .type = THS_TYPE_F32, .width = in->width, .height = in->height, .channels = in->channels};
    *self = (struct dejpeg){
        jpeg, shape,           shape, alloc_bulk(plane_size(in), sizeof(float)), (size_t)in->channels,
        1,    REACH_OF_DRAWING};
    self->decoded.data = alloc_bulk(in->width * in->height, (size_t)in->channels * sizeof(float));
    self->estimate.data = alloc_bulk(in->width * in->height, (size_t)in->channels * sizeof(float));
    double *row = alloc_bulk(in->width, (size_t)in->channels * sizeof(double));
    bool ready = row && self->corrections && self->decoded.data && self->estimate.data;
    for (size_t y = 0; ready && y < in->height; y++) {
        view_read_row(in, y, row);
        view_write_row(&self->decoded, y, row);
        view_write_row(&self->estimate, y, row);
    }
    alloc_free(row);
    return ready ? THS_OK : FAIL_MEMORY(error);
}

void dejpeg_free(struct dejpeg *self)
{
    alloc_free(self->decoded.data);
    alloc_free(self->estimate.data);
    alloc_free(self->corrections);
}

static struct component_axis make_axis(size_t pixels, size_t origin, int factor)
{
    size_t span = SIDE * (size_t)factor, lead = (span - origin % span) % span;
    return (struct component_axis){pixels, (size_t)factor, lead, divide_up(lead + pixels, span) * SIDE};
}

/* Encoders repeat the last pixel to fill a block. */
static size_t pixel_of(struct component_axis axis, size_t sample, size_t part)
{
    return MIN(MAX(sample * axis.factor + part, axis.lead) - axis.lead, axis.pixels - 1);
}

/* Returns a sample as the encoder had it, from -128 to 127. */
static double sample_of(const struct pull *pull, const ths_image *image, size_t x, size_t y)
{
    size_t next = pull->self->channel_step;
    double sum = 0;
    for (size_t j = 0; j < pull->down.factor; j++)
        for (size_t i = 0; i < pull->across.factor; i++) {
            const float *pixel = (const float *)image->data +
                                 (pixel_of(pull->down, y, j) * image->width + pixel_of(pull->across, x, i)) *
                                     pull->self->pixel_step;
            const double *mix = to_ycc[pull->component];
            sum += image->channels == 1 ? pixel[0]
                                        : mix[0] * pixel[0] + mix[1] * pixel[next] + mix[2] * pixel[2 * next];
        }
    return 255 * sum / (double)(pull->across.factor * pull->down.factor) - (pull->component ? 0 : 128);
}

/* Applies the orthonormal DCT, or its inverse, to a block in place. */
static void transform(const struct pull *pull, double block[SIDE][SIDE], bool inverse)
{
    for (int pass = 0; pass < 2; pass++) {
        double turned[SIDE][SIDE] = {{0}};
        for (int k = 0; k < SIDE; k++)
            for (int i = 0; i < SIDE; i++)
                for (int line = 0; line < SIDE; line++)
                    turned[k][line] += (inverse ? pull->basis[i][k] : pull->basis[k][i]) * block[i][line];
        for (int i = 0; i < SIDE * SIDE; i++)
            block[i % SIDE][i / SIDE] = turned[i / SIDE][i % SIDE];
    }
}

/* Returns the share of a frequency that is left after a decoder has doubled the size, and the result is
 * halved again. */
static double round_trip_gain(const struct pull *pull, struct component_axis axis, int frequency)
{
    return axis.factor == 2 ? 0.5 + square(pull->basis[frequency][0]) * (frequency ? 2 : 4) : 1;
}

static void correct_block(const struct pull *pull, size_t left, size_t top)
{
    double stored[SIDE][SIDE], block[SIDE][SIDE];
    for (size_t y = 0; y < SIDE; y++)
        for (size_t x = 0; x < SIDE; x++) {
            stored[y][x] = sample_of(pull, &pull->self->decoded, left + x, top + y);
            block[y][x] = sample_of(pull, &pull->self->estimate, left + x, top + y);
        }
    transform(pull, stored, false);
    transform(pull, block, false);
    for (int y = 0; y < SIDE; y++)
        for (int x = 0; x < SIDE; x++) {
            double step = fmax(1, pull->self->jpeg->steps[pull->component][y * SIDE + x]);
            double gain = round_trip_gain(pull, pull->across, x) * round_trip_gain(pull, pull->down, y);
            double centre = step * round(stored[y][x] / gain / step), reach = pull->self->reach * step;
            block[y][x] = CLAMP(block[y][x], centre - reach, centre + reach) - block[y][x];
        }
    transform(pull, block, true);
    for (size_t y = 0; y < SIDE; y++)
        for (size_t x = 0; x < SIDE; x++)
            pull->self->corrections[(top + y) * pull->across.samples + left + x] = (float)(block[y][x] / 255);
}

static void correct_blocks(void *context, size_t row, int worker)
{
    (void)worker;
    const struct pull *pull = context;
    for (size_t left = 0; left < pull->across.samples; left += SIDE)
        correct_block(pull, left, row * SIDE);
}

/* A pixel lies between these two samples, and `share` is the second one's weight. */
struct sample_pair {
    size_t first, second;
    double share;
};

static struct sample_pair samples_round(struct component_axis axis, size_t pixel)
{
    double place = MAX(((double)(pixel + axis.lead) + 0.5) / (double)axis.factor - 0.5, 0);
    size_t first = (size_t)place;
    return (struct sample_pair){first, MIN(first + 1, axis.samples - 1), place - (double)first};
}

static void apply_row(void *context, size_t y, int worker)
{
    (void)worker;
    const struct pull *pull = context;
    const ths_image *image = &pull->self->estimate;
    struct sample_pair rows = samples_round(pull->down, y);
    const float *upper = pull->self->corrections + rows.first * pull->across.samples;
    const float *lower = pull->self->corrections + rows.second * pull->across.samples;
    float *pixel = (float *)image->data + y * image->width * pull->self->pixel_step;
    for (size_t x = 0; x < image->width; x++, pixel += pull->self->pixel_step) {
        struct sample_pair at = samples_round(pull->across, x);
        double above = upper[at.first] + at.share * (upper[at.second] - upper[at.first]);
        double below = lower[at.first] + at.share * (lower[at.second] - lower[at.first]);
        for (int c = 0; c < image->channels; c++)
            pixel[(size_t)c * pull->self->channel_step] +=
                (float)(pull->share * to_rgb[c][pull->component] * (above + rows.share * (below - above)));
    }
}

void dejpeg_pull(const struct dejpeg *self, double share, struct job *job)
{
    struct pull pull = {.self = self, .share = share};
    for (int k = 0; k < SIDE; k++)
        for (int i = 0; i < SIDE; i++)
            pull.basis[k][i] = block_cosine(k, i, SIDE);
    float *samples = self->estimate.data;
    for (size_t i = 0; i < self->estimate.width * self->estimate.height * (size_t)self->estimate.channels;
         i++)
        samples[i] = CLAMP(samples[i], 0, 1);
    for (; pull.component < self->estimate.channels; pull.component++) {
        pull.across =
            make_axis(self->estimate.width, self->jpeg->origin_x, pull.component ? self->jpeg->chroma_x : 1);
        pull.down =
            make_axis(self->estimate.height, self->jpeg->origin_y, pull.component ? self->jpeg->chroma_y : 1);
        pool_run(job->pool, pull.down.samples / SIDE, correct_blocks, &pull);
        pool_run(job->pool, self->estimate.height, apply_row, &pull);
    }
}

ths_status dejpeg_pull_raster(struct raster *x, const struct raster *b, const ths_quantisation *jpeg,
                              double share, struct raster *spare, struct job *job)
{
    ths_image estimate = {x->data, THS_TYPE_F32, x->width, x->height, .channels = x->channels},
              decoded = estimate;
    decoded.data = b->data;
    TRY(raster_shape(spare, plane_size(&estimate), 1, 1, job->error));
    dejpeg_pull(&(struct dejpeg){jpeg, decoded, estimate, spare->data, 1, raster_pitch(x), REACH_OF_PHOTO},
                share, job);
    return THS_OK;
}
