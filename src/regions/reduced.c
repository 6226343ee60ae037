#include "regions/reduced.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* The reduced copy has at most about this many pixels. */
#define MOST_PIXELS 5e5

/* Colours that differ by less than this count as alike, so that noise does not fray a border. */
#define ALIKE 0.08

struct reduced reduced_shape(const struct source *source)
{
    const ths_image *image = &source->colour;
    size_t factor = (size_t)fmax(1, ceil(sqrt((double)image->width * (double)image->height / MOST_PIXELS)));
    return (struct reduced){factor,
                            {.type = THS_TYPE_F32,
                             .width = divide_up(image->width, factor),
                             .height = divide_up(image->height, factor),
                             .channels = image->channels,
                             .has_alpha = source_may_have_weights(source)}};
}

size_t reduced_bytes(const struct reduced *reduced)
{
    return size_product(reduced->image.width * reduced->image.height,
                        view_samples(&reduced->image) * sizeof(float));
}

static float *reduced_pixel(const struct reduced *reduced, size_t index)
{
    return (float *)reduced->image.data + index * view_samples(&reduced->image);
}

struct scaling {
    const struct reduced *reduced;
    const struct source *source;
    const struct partition *small;
    struct partition *whole;
};

/* A small pixel's sums are its weighted colours, their weight, and the number of pixels. */
static void reduce_row(void *context, size_t row, void *scratch)
{
    const struct scaling *self = context;
    const ths_image *image = &self->source->colour, *small = &self->reduced->image;
    size_t factor = self->reduced->factor, channels = (size_t)image->channels, stride = channels + 2;
    double *weights = scratch, *colours = weights + image->width,
           *sums = weights + source_row_doubles(self->source);
    memset(sums, 0, small->width * stride * sizeof *sums);
    for (size_t y = row * factor; y < MIN((row + 1) * factor, image->height); y++) {
        source_read_row(self->source, y, colours, weights);
        for (size_t column = 0, x = 0; column < small->width; column++)
            for (double *sum = sums + column * stride; x < MIN((column + 1) * factor, image->width); x++) {
                for (size_t c = 0; c < channels; c++)
                    sum[c] += weights[x] * colours[x * channels + c];
                sum[channels] += weights[x];
                sum[channels + 1]++;
            }
    }
    for (size_t column = 0; column < small->width; column++, sums += stride) {
        float *pixel = reduced_pixel(self->reduced, row * small->width + column);
        for (size_t c = 0; c < channels; c++)
            pixel[c] = sums[channels] > 0 ? (float)(sums[c] / sums[channels]) : 0;
        if (small->has_alpha)
            pixel[channels] = (float)(sums[channels] / sums[channels + 1]);
    }
}

ths_status reduced_make(struct reduced *reduced, const struct source *source, struct job *job)
{
    *reduced = reduced_shape(source);
    reduced->image.data = alloc_bulk(reduced_bytes(reduced), 1);
    if (!reduced->image.data)
        return FAIL_MEMORY(job->error);
    size_t doubles =
        source_row_doubles(source) + reduced->image.width * ((size_t)source->colour.channels + 2);
    return rows_run(job, reduced->image.height, doubles * sizeof(double), reduce_row,
                    &(struct scaling){reduced, .source = source});
}

/* A place lies between the centres of two small pixels, which have these interpolation weights. */
struct pixel_pair {
    size_t places[2];
    double shares[2];
};

static struct pixel_pair between(size_t place, size_t factor, size_t length)
{
    double at = fmax(((double)place + 0.5) / (double)factor - 0.5, 0);
    size_t first = (size_t)at;
    return (struct pixel_pair){{first, MIN(first + 1, length - 1)},
                               {1 - (at - (double)first), at - (double)first}};
}

static double likeness(const struct reduced *reduced, size_t index, const double *colour)
{
    const float *pixel = reduced_pixel(reduced, index);
    double distance = 0;
    for (int c = 0; c < reduced->image.channels; c++)
        distance += square(pixel[c] - colour[c]);
    return 1 / (square(ALIKE) + distance / reduced->image.channels);
}

/* The four small pixels round a place vote for their labels. */
static uint32_t elect(const struct scaling *self, struct pixel_pair across, struct pixel_pair down,
                      const double *colour)
{
    size_t indices[4];
    uint32_t labels[4], winner = 0;
    for (size_t i = 0; i < 4; i++) {
        indices[i] = down.places[i / 2] * self->small->width + across.places[i % 2];
        labels[i] = self->small->labels[indices[i]];
    }
    if (labels[0] == labels[1] && labels[0] == labels[2] && labels[0] == labels[3])
        return labels[0];
    double votes[4], most = -1;
    for (size_t i = 0; i < 4; i++)
        votes[i] = down.shares[i / 2] * across.shares[i % 2] * likeness(self->reduced, indices[i], colour);
    for (size_t i = 0; i < 4; i++) {
        double sum = 0;
        for (size_t j = 0; j < 4; j++)
            sum += labels[j] == labels[i] ? votes[j] : 0;
        if (labels[i] && sum > most) {
            most = sum;
            winner = labels[i];
        }
    }
    return winner;
}

static void enlarge_row(void *context, size_t y, void *scratch)
{
    const struct scaling *self = context;
    size_t width = self->whole->width, factor = self->reduced->factor;
    double *weights = scratch, *colours = weights + width;
    uint32_t *labels = self->whole->labels + y * width;
    struct pixel_pair down = between(y, factor, self->small->height);
    source_read_row(self->source, y, colours, weights);
    for (size_t x = 0; x < width; x++, colours += self->source->colour.channels)
        if (labels[x]) {
            uint32_t winner = elect(self, between(x, factor, self->small->width), down, colours);
            labels[x] = winner ? winner : UINT32_MAX; /* The guide may have a hole here. */
        }
}

/* Voting leaves specks. Each part smaller than a small pixel joins the part to its left, or else the one
 * above. */
static ths_status absorb_specks(struct partition *whole, size_t least, ths_error *error)
{
    uint32_t *sizes = alloc_zeroed(whole->count + 1, 2 * sizeof *sizes), *labels = whole->labels;
    if (!sizes)
        return FAIL_MEMORY(error);
    uint32_t *numbers = sizes + whole->count + 1, seen = 0, count = 0;
    for (size_t pixel = 0; pixel < partition_pixels(whole); pixel++)
        sizes[labels[pixel]]++;
    for (size_t pixel = 0, x = 0; pixel < partition_pixels(whole);
         pixel++, x = x + 1 < whole->width ? x + 1 : 0) {
        if (labels[pixel] > seen) {
            uint32_t left = x ? labels[pixel - 1] : 0,
                     above = pixel >= whole->width ? labels[pixel - whole->width] : 0;
            seen = labels[pixel];
            numbers[seen] = sizes[seen] < least && (left || above) ? (left ? left : above) : ++count;
        }
        labels[pixel] = numbers[labels[pixel]];
    }
    whole->count = count;
    alloc_free(sizes);
    return THS_OK;
}

ths_status reduced_enlarge(const struct reduced *reduced, const struct partition *small,
                           const struct source *source, struct partition *whole, struct job *job)
{
    TRY(rows_run(job, whole->height, source_row_doubles(source) * sizeof(double), enlarge_row,
                 &(struct scaling){reduced, source, small, whole}));
    TRY(partition_split(whole, NULL, job->error));
    return absorb_specks(whole, reduced->factor * reduced->factor, job->error);
}
