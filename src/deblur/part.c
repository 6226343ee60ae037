#include "deblur/part.h"

#include <math.h>

/* Candidate parts lie 1 / PLACES_A_SIDE of their side apart, and each is sampled at SAMPLES_A_SIDE pixels a
 * side. */
enum { PLACES_A_SIDE = 4, SAMPLES_A_SIDE = 160 };

/* A dull part's contrast is raised by at most this factor, set by judgement, since its noise rises too. */
#define MOST_STRETCH 4

struct part_window {
    size_t left, top, width, height;
};

/* Returns the determinant of the structure tensor. Burnt pixels are left out, since they tell nothing of the
 * blur. */
static double worth_of(const struct blurred *blurred, struct part_window window)
{
    const struct raster *b = &blurred->b;
    size_t step = MAX(window.width, window.height) / SAMPLES_A_SIDE + 1;
    double xx = 0, xy = 0, yy = 0;
    for (size_t y = window.top; y + step < window.top + window.height; y += step)
        for (size_t x = window.left; x + step < window.left + window.width; x += step) {
            const float *pixel = raster_row(b, b->channels / 2, y) + x, right = pixel[step],
                        below = pixel[step * b->width];
            if (MAX(*pixel, MAX(right, below)) >= blurred->white)
                continue;
            xx += square(right - *pixel);
            xy += (right - *pixel) * (below - *pixel);
            yy += square(below - *pixel);
        }
    return xx * yy - square(xy);
}

static struct part_window best_window(const struct blurred *blurred, size_t side)
{
    struct part_window window = {.width = MIN(blurred->b.width, side),
                                 .height = MIN(blurred->b.height, side)},
                       best = window;
    double most = 0;
    for (window.top = 0; window.top + window.height <= blurred->b.height; window.top += side / PLACES_A_SIDE)
        for (window.left = 0; window.left + window.width <= blurred->b.width;
             window.left += side / PLACES_A_SIDE) {
            double worth = worth_of(blurred, window);
            best = worth > most ? window : best;
            most = fmax(most, worth);
        }
    return best;
}

static float mean_from(const struct raster *b, size_t left, size_t top, size_t side)
{
    float sum = 0;
    for (int c = 0; c < b->channels; c++)
        for (size_t y = top; y < top + side; y++)
            for (size_t x = left; x < left + side; x++)
                sum += raster_row(b, c, y)[x];
    return sum / (float)((size_t)b->channels * side * side);
}

ths_status part_cut_out(const struct blurred *blurred, size_t step, struct raster *grey, ths_error *error)
{
    struct part_window window = best_window(blurred, step * PART);
    TRY(raster_shape(grey, window.width / step, window.height / step, 1, error));
    for (size_t y = 0; y < grey->height; y++)
        for (size_t x = 0; x < grey->width; x++)
            raster_row(grey, 0, y)[x] =
                mean_from(&blurred->b, window.left + x * step, window.top + y * step, step);
    return THS_OK;
}

void part_stretch(struct raster *grey, double wanted)
{
    double count = (double)raster_pitch(grey), sum = 0, squares = 0;
    for (size_t i = 0; i < raster_pitch(grey); i++) {
        sum += grey->data[i];
        squares += square(grey->data[i]);
    }
    double deviation = sqrt(fmax(squares / count - square(sum / count), 0));
    float factor = (float)(wanted / fmax(deviation, wanted / MOST_STRETCH));
    for (size_t i = 0; i < raster_pitch(grey); i++)
        grey->data[i] *= factor;
}
