/* This file is compiled once for each instruction set. The build system sets KERNEL. */
#include "raster/kernels/tile.h"

static void combine(float *restrict out, const float *const *rows, const float *taps, size_t count,
                    size_t width)
{
    enum { AT_ONCE = 4, RUN = AT_ONCE * LANES };
    size_t x = 0;
    for (; x + RUN <= width; x += RUN) {
        vec sums[AT_ONCE] = {{0}};
        for (size_t k = 0; k < count; k++) {
            UNROLLED
            for (size_t i = 0; i < AT_ONCE; i++)
                sums[i] += taps[k] * load(rows[k] + x + i * LANES);
        }
        UNROLLED
        for (size_t i = 0; i < AT_ONCE; i++)
            store(out + x + i * LANES, sums[i]);
    }
    memset(out + x, 0, (width - x) * sizeof *out);
    for (size_t k = 0; k < count; k++)
        for (size_t i = x; i < width; i++)
            out[i] += taps[k] * rows[k][i];
}

static void halve(float *restrict out, const float *restrict in, size_t width)
{
    for (size_t x = 0; x < width; x++)
        out[x] = 0.5F * (in[2 * x] + in[2 * x + 1]);
}

static void twice(float *restrict out, const float *restrict in, size_t width)
{
    for (ptrdiff_t x = 0; x < (ptrdiff_t)width; x++) {
        out[2 * x] = 0.75F * in[x] + 0.25F * in[x - 1];
        out[2 * x + 1] = 0.75F * in[x] + 0.25F * in[x + 1];
    }
}

static void add_products(float *restrict fits, float *restrict lengths, const float *target, const float *x,
                         const float *b, size_t width)
{
    for (size_t i = 0; i < width; i++) {
        float way = target[i] - x[i];
        fits[i] += way * (b[i] - x[i]);
        lengths[i] += way * way;
    }
}

static void divide(float *restrict fits, const float *lengths, float least, size_t width)
{
    for (size_t i = 0; i < width; i++) {
        float share = fits[i] / (lengths[i] + least);
        share = share > 0 ? share : 0;
        fits[i] = share < 1 ? share : 1;
    }
}

static void mix(float *restrict x, float *restrict target, const float *shares, size_t width)
{
    for (size_t i = 0; i < width; i++)
        target[i] = x[i] += shares[i] * (target[i] - x[i]);
}

const struct raster_kernels KERNEL = {combine, halve, twice, add_products, divide, mix, filter_tile};
