#include "noise/hot.h"

#include "base/util.h"

#include <math.h>
#include <string.h>

/* A hot sample passes its neighbours by DEVIATIONS deviations of the noise, plus LEAST_CONTRAST of white,
 * plus the neighbours' spread. The margins were set by judgement, between missed pixels and lost glints. */
#define DEVIATIONS 2.3F
#define LEAST_CONTRAST 0.08F

/* A spread beyond NOISE_SPREAD deviations is texture, and adds TEXTURE_MARGIN times that excess. */
#define NOISE_SPREAD 2.5F
#define TEXTURE_MARGIN 5

enum { NEIGHBOURS = 8, FEWEST_NEIGHBOURS = 3 };

struct hot_search {
    const struct raster *values, *weights;
    struct raster *mended;
    const ths_image_noise *noise;
    float variance;
    size_t plane_height;
    atomic_size_t count;
};

static bool is_known(const struct hot_search *self, size_t x, size_t y)
{
    return x < self->values->width && y < self->values->height &&
           (!self->weights->data || raster_row(self->weights, 0, y)[x] > 0);
}

/* Lists the known neighbours in rising order, and returns their number. */
static size_t sort_neighbours(const struct hot_search *self, int channel, size_t x, size_t y,
                              float sorted[NEIGHBOURS])
{
    size_t count = 0;
    for (size_t i = 0; i <= NEIGHBOURS; i++) {
        size_t column = x + i % 3 - 1, row = y + i / 3 - 1, place = count;
        if ((column == x && row == y) || row / self->plane_height != y / self->plane_height ||
            !is_known(self, column, row))
            continue;
        float value = raster_row(self->values, channel, row)[column];
        for (count++; place > 0 && sorted[place - 1] > value; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = value;
    }
    return count;
}

static void judge(struct hot_search *self, int channel, size_t x, size_t y)
{
    float sorted[NEIGHBOURS], value = raster_row(self->values, channel, y)[x];
    size_t count = sort_neighbours(self, channel, x, y, sorted);
    if (count < FEWEST_NEIGHBOURS || !is_known(self, x, y))
        return;
    float low = sorted[1], high = sorted[count - 2],
          median = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
    float deviation = sqrtf(self->variance * noise_gain(self->noise, median)), spread = high - low;
    float texture = fmaxf(spread - NOISE_SPREAD * deviation, 0);
    float margin = LEAST_CONTRAST + DEVIATIONS * deviation + spread + TEXTURE_MARGIN * texture;
    if (value > high + margin || value < low - margin) {
        raster_row(self->mended, channel, y)[x] = median;
        self->count++;
    }
}

/* Only a sample that stands out from the mean of four neighbours is looked at closely. */
static void search_row(void *context, size_t y, void *scratch)
{
    struct hot_search *self = context;
    const struct raster *values = self->values;
    size_t width = values->width;
    uint8_t *restrict suspects = scratch;
    for (int c = 0; c < values->channels; c++) {
        const float *row = raster_row(values, c, y),
                    *above = raster_row(values, c, y ? y - 1 : MIN(1, values->height - 1)),
                    *below = raster_row(values, c, y + 1 < values->height ? y + 1 : y - (y > 0));
        ths_image_noise noise = *self->noise;
        float limit = self->variance * DEVIATIONS * DEVIATIONS;
        memcpy(raster_row(self->mended, c, y), row, width * sizeof *row);
        suspects[0] = suspects[width - 1] = true;
        for (size_t x = 1; x + 1 < width; x++) {
            float around = (row[x - 1] + row[x + 1] + above[x] + below[x]) / 4,
                  excess = fabsf(row[x] - around) - LEAST_CONTRAST / 2;
            suspects[x] = excess * fabsf(excess) > limit * noise_gain(&noise, around);
        }
        for (const uint8_t *at = suspects; (at = memchr(at, true, width - (size_t)(at - suspects))); at++)
            judge(self, c, (size_t)(at - suspects), y);
    }
}

ths_status hot_pixels_drop(struct raster *values, const struct raster *weights, size_t planes,
                           const ths_image_noise *noise, struct raster *spare, size_t *count, struct job *job)
{
    double variance = noise_sample_variance(noise, values->channels);
    struct hot_search self = {values, weights, spare, noise, (float)variance, values->height / planes, 0};
    TRY(raster_shape_like(spare, values, job->error));
    TRY(rows_run(job, values->height, values->width, search_row, &self));
    raster_swap(values, spare);
    *count += self.count;
    return THS_OK;
}
