#include "deblur/psf.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A Gaussian is cut off at this many deviations, where it has fallen to 0.2%. */
#define GAUSS_REACH 3.5

/* A sum under this share of the values' magnitudes counts as 0: scaling by it would only magnify rounding. */
#define LEAST_SUM 1e-3

/* A named blur has a deviation or radius of at most MOST_RADIUS pixels, and at most MOST_NAMED_VALUES
 * values. */
#define MOST_RADIUS 500
#define MOST_NAMED_VALUES 1e8

ths_status psf_blank(struct psf *psf, struct grid_extent size, const char *kind, ths_error *error)
{
    psf_free(psf);
    *psf = (struct psf){size, alloc_zeroed(extent_size(size), sizeof(float)), kind};
    return psf->values ? THS_OK : FAIL_MEMORY(error);
}

void psf_free(struct psf *psf)
{
    alloc_free(psf->values);
    *psf = (struct psf){0};
}

double psf_normalise(struct psf *psf)
{
    double sum = 0;
    for (size_t i = 0; i < extent_size(psf->size); i++)
        sum += psf->values[i];
    for (size_t i = 0; sum != 0 && i < extent_size(psf->size); i++)
        psf->values[i] = (float)(psf->values[i] / sum);
    return sum;
}

static size_t gauss_side(double deviation)
{
    return 2 * (size_t)lround(GAUSS_REACH * deviation) + 1;
}

static double offset_of(size_t index, size_t side)
{
    return (double)(index % side) - floor((double)side / 2);
}

static double bell(size_t index, size_t side, double deviation)
{
    return side > 1 ? exp(-square(offset_of(index, side) / deviation) / 2) : 1;
}

ths_status psf_gauss(struct psf *psf, const double deviations[3], ths_error *error)
{
    struct grid_extent size = {gauss_side(deviations[0]), gauss_side(deviations[1]),
                               gauss_side(deviations[2])};
    if ((double)extent_size(size) > MOST_NAMED_VALUES)
        return FAIL(error, THS_ERROR_ARGUMENT, "`psf` is too wide; its deviations are in pixels");
    TRY(psf_blank(psf, size, extent_size(size) > 1 ? "gauss" : "none", error));
    float *value = psf->values;
    for (size_t z = 0; z < size.depth; z++)
        for (size_t y = 0; y < size.height; y++) {
            double of_row = bell(y, size.height, deviations[1]) * bell(z, size.depth, deviations[2]);
            for (size_t x = 0; x < size.width; x++)
                *value++ = (float)(of_row * bell(x, size.width, deviations[0]));
        }
    psf_normalise(psf);
    return THS_OK;
}

/* A pixel on the rim counts by about the share of it that lies inside. */
ths_status psf_disc(struct psf *psf, double radius, ths_error *error)
{
    size_t side = 2 * (size_t)ceil(radius - 0.5) + 1;
    TRY(psf_blank(psf, (struct grid_extent){side, side, 1}, "disc", error));
    for (size_t i = 0; i < side * side; i++)
        psf->values[i] =
            (float)CLAMP(radius + 0.5 - hypot(offset_of(i, side), offset_of(i / side, side)), 0, 1);
    psf_normalise(psf);
    return THS_OK;
}

static ths_status check_size(const ths_image *given, const ths_image *in, ths_error *error)
{
    if (given->depth > 1 && !in->depth)
        return FAIL(error, THS_ERROR_ARGUMENT, "`psf` has %zu planes, but the input is no volume",
                    given->depth);
    if (given->width > in->width || given->height > in->height)
        return FAIL(error, THS_ERROR_DATA,
                    "`psf` has %zu x %zu pixels, and the picture only %zu x %zu; give a smaller one",
                    given->width, given->height, in->width, in->height);
    if (given->depth > MAX(in->depth, 1))
        return FAIL(error, THS_ERROR_DATA,
                    "`psf` has %zu planes, and the volume only %zu; give a smaller one", given->depth,
                    in->depth);
    return THS_OK;
}

/* Returns the sum of the values' magnitudes. */
static double read_means(struct psf *psf, const ths_image *tall, double *row)
{
    size_t channels = (size_t)tall->channels;
    double magnitudes = 0;
    for (size_t y = 0; y < tall->height; y++) {
        float *values = psf->values + y * tall->width;
        view_read_row(tall, y, row);
        for (size_t i = 0; i < tall->width * channels; i++)
            values[i / channels] += (float)(row[i] / (double)channels);
        for (size_t x = 0; x < tall->width; x++)
            magnitudes += fabsf(values[x]);
    }
    return magnitudes;
}

ths_status psf_read(struct psf *psf, const ths_image *given, const ths_image *in, ths_error *error)
{
    ths_image tall = view_tall(given);
    TRY(view_check(&tall, "`psf`", error));
    TRY(check_size(given, in, error));
    TRY(psf_blank(psf, (struct grid_extent){given->width, given->height, MAX(given->depth, 1)}, "given",
                  error));
    double *row = alloc_bulk(tall.width, (size_t)tall.channels * sizeof *row);
    if (!row)
        return FAIL_MEMORY(error);
    double magnitudes = read_means(psf, &tall, row);
    alloc_free(row);
    if (!isfinite(magnitudes))
        return FAIL(error, THS_ERROR_DATA, "`psf` has values that are not finite; set them to 0");
    if (!(psf_normalise(psf) > LEAST_SUM * magnitudes))
        return FAIL(
            error, THS_ERROR_DATA,
            "the values of `psf` have no positive sum, so it is no blur; it should be light on black");
    return THS_OK;
}

ths_image psf_view(const struct psf *psf)
{
    return (ths_image){psf->values,      THS_TYPE_F32,  psf->size.width,
                       psf->size.height, .channels = 1, .depth = psf->size.depth > 1 ? psf->size.depth : 0};
}

static size_t wrapped(size_t index, size_t side, size_t period)
{
    return (index % side + period - side / 2) % period;
}

static size_t place_in(struct grid_extent grid, struct grid_extent size, size_t index)
{
    size_t row = index / size.width, z = wrapped(row / size.height, size.depth, grid.depth);
    return (z * grid.height + wrapped(row, size.height, grid.height)) * grid.width +
           wrapped(index, size.width, grid.width);
}

void psf_spread(const struct psf *psf, struct grid_extent grid, float *samples)
{
    memset(samples, 0, extent_size(grid) * sizeof *samples);
    for (size_t i = 0; i < extent_size(psf->size); i++)
        samples[place_in(grid, psf->size, i)] = psf->values[i];
}

void psf_collect(struct psf *psf, struct grid_extent grid, const float *samples)
{
    for (size_t i = 0; i < extent_size(psf->size); i++)
        psf->values[i] = samples[place_in(grid, psf->size, i)];
}

/* Reads up to three radii with commas between them. Returns their number, or 0 if the text is anything
 * else. */
static int read_radii(const char *text, double radii[3])
{
    for (int count = 1; count <= 3; count++) {
        char *end;
        double radius = radii[count - 1] = strtod(text, &end);
        if (end == text || !(radius >= 0 && radius <= MOST_RADIUS) || (*end && *end != ','))
            return 0;
        if (!*end)
            return count;
        text = end + 1;
    }
    return 0;
}

static ths_status make_named(struct psf *psf, const char *name, bool is_for_volume, ths_error *error)
{
    const char *colon = strchr(name, ':');
    double radii[3];
    int count = colon ? read_radii(colon + 1, radii) : 0;
    bool is_gauss = strncmp(name, "gauss:", strlen("gauss:")) == 0,
         is_disc = strncmp(name, "disc:", strlen("disc:")) == 0;
    if (is_gauss && count == 1)
        return psf_gauss(psf, (double[3]){radii[0], radii[0], is_for_volume ? radii[0] : 0}, error);
    if (is_gauss && count == 3)
        return psf_gauss(psf, (double[3]){radii[2], radii[1], radii[0]}, error);
    if (is_disc && count == 1 && radii[0] > 0)
        return psf_disc(psf, radii[0], error);
    return FAIL(error, THS_ERROR_ARGUMENT,
                "`psf` needs gauss:SIGMA, gauss:Z,Y,X or disc:RADIUS, in up to %d pixels, not '%s'",
                MOST_RADIUS, name);
}

ths_status ths_psf_named(const char *name, bool is_for_volume, ths_image **psf, ths_error *error)
{
    if (!name || !psf)
        return FAIL(error, THS_ERROR_ARGUMENT, "the name and the place for the blur must not be null");
    *psf = NULL;
    struct psf made = {0};
    TRY(make_named(&made, name, is_for_volume, error));
    size_t bytes = extent_size(made.size) * sizeof(float);
    if ((*psf = alloc_zeroed(1, sizeof **psf + bytes))) {
        **psf = psf_view(&made);
        (*psf)->data = memcpy(*psf + 1, made.values, bytes);
    }
    psf_free(&made);
    return *psf ? THS_OK : FAIL_MEMORY(error);
}
