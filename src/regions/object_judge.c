/* For regions of areas a and b, with w = a b / (a + b) and a border of length l, the cost is
 *   g  sqrt(c + TEXTURE_HISTOGRAM_WEIGHT p + TEXTURE_MEAN_WEIGHT t^2)  (w / l)^SHAPE_POWER  w^SIZE_POWER
 * over UNIT_COST. g is the border's mean sharpness. c and p are 1 less the overlap of the histograms of
 * colour and of texture, and t is the difference in mean texture. The constants were chosen on 50 pictures of
 * the Berkeley segmentation benchmark (BSDS500). */
#include "base/alloc.h"
#include "base/util.h"
#include "regions/judge.h"

#include <math.h>

#define TEXTURE_HISTOGRAM_WEIGHT 0.5
#define TEXTURE_MEAN_WEIGHT 20
#define SHAPE_POWER 0.2
#define SIZE_POWER 0.1

/* Borders over this cost agree best with those that people draw. */
#define UNIT_COST 2.55

/* The colour histogram has bins of lightness, a and b. The texture histogram has bins of strength, and of
 * orientation from down to across. The steps are the bins' widths, in the units of struct cues. */
enum {
    LIGHTNESS_BINS = 8,
    AB_BINS = 7,
    COLOUR_BINS = LIGHTNESS_BINS * AB_BINS * AB_BINS,
    STRENGTH_BINS = 8,
    ORIENTATION_BINS = 8,
    TEXTURE_BINS = STRENGTH_BINS * ORIENTATION_BINS
};
#define AB_STEP 0.09F
#define STRENGTH_STEP 0.035F
#define ORIENTATION_STEP 0.1F

/* All fields are sums over the region's pixels. */
struct appearance {
    double area, texture[2];
    float colours[COLOUR_BINS], textures[TEXTURE_BINS];
};

/* Returns Bhattacharyya's coefficient of two histograms that are not yet divided by their areas. */
static double overlap(const float *a, const float *b, size_t bins)
{
    float sums[8] = {0};
    for (size_t i = 0; i < bins; i += COUNT(sums))
        for (size_t lane = 0; lane < COUNT(sums); lane++)
            sums[lane] += sqrtf(a[i + lane] * b[i + lane]);
    return sums[0] + sums[1] + sums[2] + sums[3] + sums[4] + sums[5] + sums[6] + sums[7];
}

static double dissimilarity(const struct appearance *a, const struct appearance *b)
{
    double whole = sqrt(a->area * b->area);
    double sum = 1 - overlap(a->colours, b->colours, COLOUR_BINS) / whole +
                 TEXTURE_HISTOGRAM_WEIGHT * (1 - overlap(a->textures, b->textures, TEXTURE_BINS) / whole);
    for (size_t i = 0; i < COUNT(a->texture); i++)
        sum += TEXTURE_MEAN_WEIGHT * square(a->texture[i] / a->area - b->texture[i] / b->area);
    return fmax(sum, 0);
}

static double cost(const struct merge_judge *judge, const struct border *border)
{
    const struct object_judge *self = (const struct object_judge *)judge;
    const struct appearance *a = &self->appearances[border->sides[0]],
                            *b = &self->appearances[border->sides[1]];
    double w = a->area * b->area / (a->area + b->area) / square(self->unit),
           length = border->length / self->unit;
    return border->sharpness / border->length * sqrt(dissimilarity(a, b)) * pow(w / length, SHAPE_POWER) *
           pow(w, SIZE_POWER) / UNIT_COST;
}

static void merge(struct merge_judge *judge, uint32_t kept, uint32_t absorbed)
{
    struct appearance *appearances = ((struct object_judge *)judge)->appearances, *sum = &appearances[kept];
    const struct appearance *part = &appearances[absorbed];
    sum->area += part->area;
    for (size_t i = 0; i < COUNT(sum->texture); i++)
        sum->texture[i] += part->texture[i];
    for (size_t i = 0; i < COLOUR_BINS; i++)
        sum->colours[i] += part->colours[i];
    for (size_t i = 0; i < TEXTURE_BINS; i++)
        sum->textures[i] += part->textures[i];
}

static double sharpness_at(const struct object_judge *self, size_t pixel)
{
    return raster_row(&self->cues.sharpness, 0,
                      pixel / self->width / self->factor)[pixel % self->width / self->factor];
}

static double sharpness(const struct merge_judge *judge, size_t pixel, size_t other)
{
    const struct object_judge *self = (const struct object_judge *)judge;
    return (sharpness_at(self, pixel) + sharpness_at(self, other)) / 2;
}

/* A colour is shared among the eight bins round it, so that a small change of colour is a small change of
 * histogram. */
static void add_to_histogram(float *histogram, const float colour[3], float weight)
{
    const int sizes[] = {LIGHTNESS_BINS, AB_BINS, AB_BINS};
    const float places[] = {colour[0] * (LIGHTNESS_BINS - 1), colour[1] / AB_STEP + (AB_BINS - 1) / 2.0F,
                            colour[2] / AB_STEP + (AB_BINS - 1) / 2.0F};
    int first = 0;
    float shares[3];
    for (int c = 0; c < 3; c++) {
        float place = CLAMP(places[c], 0, (float)sizes[c] - 1.001F);
        first = first * sizes[c] + (int)place;
        shares[c] = place - (float)(int)place;
    }
    for (int corner = 0; corner < 8; corner++) {
        int light = corner >> 2, red = corner >> 1 & 1, yellow = corner & 1;
        histogram[first + (light * AB_BINS + red) * AB_BINS + yellow] +=
            weight * (light ? shares[0] : 1 - shares[0]) * (red ? shares[1] : 1 - shares[1]) *
            (yellow ? shares[2] : 1 - shares[2]);
    }
}

static size_t texture_bin(float across, float down)
{
    float strength = (across + down) / 2 / STRENGTH_STEP,
          orientation =
              (across - down) / (across + down + STRENGTH_STEP) / ORIENTATION_STEP + ORIENTATION_BINS / 2.0F;
    return (size_t)CLAMP(strength, 0, STRENGTH_BINS - 1) * ORIENTATION_BINS +
           (size_t)CLAMP(orientation, 0, ORIENTATION_BINS - 1);
}

static void add_cues(struct object_judge *self, uint32_t label, size_t x, size_t y, size_t pixels)
{
    struct appearance *appearance = &self->appearances[label];
    float colour[3], weight = (float)pixels;
    float across = raster_row(&self->cues.texture, 0, y)[x], down = raster_row(&self->cues.texture, 1, y)[x];
    for (int c = 0; c < 3; c++)
        colour[c] = raster_row(&self->cues.colours, c, y)[x];
    appearance->area += weight;
    appearance->texture[0] += weight * across;
    appearance->texture[1] += weight * down;
    appearance->textures[texture_bin(across, down)] += weight;
    add_to_histogram(appearance->colours, colour, weight);
}

/* The cues of one small pixel go to the regions of the pixels that it covers. */
static void add_block(struct object_judge *self, const struct partition *partition, size_t column, size_t row)
{
    size_t left = column * self->factor, top = row * self->factor, run = 0;
    uint32_t label = partition->labels[top * partition->width + left];
    for (size_t y = top; y < MIN(top + self->factor, partition->height); y++)
        for (size_t x = left; x < MIN(left + self->factor, partition->width); x++, run++)
            if (partition->labels[y * partition->width + x] != label) {
                add_cues(self, label, column, row, run);
                label = partition->labels[y * partition->width + x];
                run = 0;
            }
    add_cues(self, label, column, row, run);
}

double merging_bytes(double regions, int channels, bool is_volume)
{
    double of_judge = fmax((double)moments_bytes(size_from(regions), (size_t)channels + 1),
                           regions * sizeof(struct appearance));
    return of_judge + borders_bytes(regions, is_volume);
}

ths_status object_judge_init(struct object_judge *self, const struct partition *partition,
                             const struct reduced *reduced, struct job *job)
{
    self->judge = (struct merge_judge){cost, merge, sharpness, .needless = 0};
    self->width = partition->width;
    self->factor = reduced->factor;
    self->unit = sqrt((double)partition_pixels(partition) / USUAL_PIXELS);
    TRY(job_check_memory(job, (partition->count + 1) * sizeof *self->appearances +
                                  size_from(borders_bytes((double)partition->count, false))));
    TRY(cues_make(&self->cues, &reduced->image, job));
    self->appearances = alloc_zeroed(partition->count + 1, sizeof *self->appearances);
    if (!self->appearances)
        return FAIL_MEMORY(job->error);
    for (size_t row = 0; row < reduced->image.height; row++)
        for (size_t column = 0; column < reduced->image.width; column++)
            add_block(self, partition, column, row);
    return THS_OK;
}

void object_judge_free(struct object_judge *self)
{
    cues_free(&self->cues);
    alloc_free(self->appearances);
}
