#include "support/dense.h"

void eliminate(double *rows, size_t size, size_t sides)
{
    size_t length = size + sides;
    for (size_t pivot = 0; pivot < size; pivot++)
        for (size_t row = pivot + 1; row < size; row++) {
            double factor = rows[row * length + pivot] / rows[pivot * length + pivot];
            for (size_t i = pivot; factor != 0 && i < length; i++)
                rows[row * length + i] -= factor * rows[pivot * length + i];
        }
    for (size_t row = size; row-- > 0;)
        for (size_t side = size; side < length; side++) {
            for (size_t i = row + 1; i < size; i++)
                rows[row * length + side] -= rows[row * length + i] * rows[i * length + side];
            rows[row * length + side] /= rows[row * length + row];
        }
}

/* The pixel that a link leads to; SIZE_MAX if there is none. */
static size_t link_end(const ths_image *image, size_t link)
{
    size_t pixels = image->width * image->height,
           end = link < pixels ? link + 1 : link - pixels + image->width;
    return end >= pixels || (link < pixels && end % image->width == 0) ? SIZE_MAX : end;
}

ths_image dense_solve(const ths_image *b, const double *weights, const uint8_t *edges, double lambda)
{
    ths_image x = blank_like(b);
    size_t n = b->width * b->height, channels = (size_t)b->channels, length = n + channels;
    double *rows = alloc_zeroed(n * length, sizeof(double));
    if (!rows)
        abort();
    for (size_t i = 0; i < n; i++) {
        rows[i * length + i] = weights ? weights[i] : 1;
        for (size_t c = 0; c < channels; c++)
            rows[i * length + n + c] = rows[i * length + i] * image_get(b, i * channels + c);
    }
    for (size_t link = 0; link < 2 * n; link++) {
        size_t i = link % n, j = link_end(b, link);
        if (j == SIZE_MAX || edges[link])
            continue;
        rows[i * length + i] += lambda;
        rows[j * length + j] += lambda;
        rows[i * length + j] = rows[j * length + i] = -lambda;
    }
    eliminate(rows, n, channels);
    for (size_t i = 0; i < n; i++)
        for (size_t c = 0; c < channels; c++)
            image_put(&x, i * channels + c, rows[i * length + n + c]);
    free(rows);
    return x;
}

double link_size(const ths_image *x, size_t link)
{
    size_t i = link % (x->width * x->height), j = link_end(x, link), channels = (size_t)x->channels;
    double sum = j == SIZE_MAX ? NAN : 0;
    for (size_t c = 0; j != SIZE_MAX && c < channels; c++)
        sum += square(image_get(x, i * channels + c) - image_get(x, j * channels + c));
    return sqrt(sum / (double)channels);
}

double plain_energy(const ths_image *x, const ths_image *b, double mu, double alpha)
{
    double energy = alpha / 2 * square(rms_difference(x, b)) * (double)(x->width * x->height);
    for (size_t link = 0; link < 2 * x->width * x->height; link++)
        energy += isnan(link_size(x, link)) ? 0 : fmin(1, square(link_size(x, link) / mu));
    return energy;
}
