/* ths_image_shrink uses the Catmull-Rom filter, stretched to the new pixels' size. Each new row is summed
 * from the old rows under it, and then across. */
#include "base/alloc.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "raster/raster.h"

#include <math.h>
#include <string.h>

/* The filter reaches FILTER_RADIUS new pixels. A thread is used for every PIXELS_A_THREAD old ones. */
enum { FILTER_RADIUS = 2, PIXELS_A_THREAD = 1 << 16 };

/* A transparent pixel still has this weight, so that a transparent area keeps a colour. */
#define LEAST_OPACITY 1e-6

struct shrinking {
    ths_image in, out;
    size_t taps_across;
    double *across; /* Each new column has taps_across taps, from its first old column on. */
};

/* A footprint is the range of old pixels under a new one. */
struct footprint {
    size_t first, end;
    double centre, scale;
};

static struct footprint footprint_of(size_t place, size_t old_length, size_t new_length)
{
    double scale = (double)old_length / (double)new_length, centre = ((double)place + 0.5) * scale - 0.5;
    return (struct footprint){(size_t)fmax(ceil(centre - FILTER_RADIUS * scale), 0),
                              (size_t)fmin(floor(centre + FILTER_RADIUS * scale) + 1, (double)old_length),
                              centre, scale};
}

static double tap_at(struct footprint footprint, size_t old_place)
{
    double t = fabs((double)old_place - footprint.centre) / footprint.scale;
    return t < 1 ? (1.5 * t - 2.5) * t * t + 1 : t < 2 ? ((2.5 - 0.5 * t) * t - 4) * t + 2 : 0;
}

/* Beside its weighted colours, a pixel of the sums holds their weight, its alpha, and the sum of its taps. */
enum { WEIGHT, ALPHA, TAPS, SUMS };

static void add_row(const ths_image *in, size_t y, double tap, double *restrict sums, double *restrict row)
{
    size_t channels = (size_t)in->channels;
    double *alphas = row + in->width * channels;
    ths_image alpha = view_alpha(in);
    view_read_row(in, y, row);
    if (in->has_alpha)
        view_read_row(&alpha, y, alphas);
    for (size_t x = 0; x < in->width; x++, row += channels, sums += channels + SUMS) {
        double opacity = in->has_alpha ? alphas[x] : 1, weight = tap * MAX(opacity, LEAST_OPACITY);
        bool is_known = true;
        for (size_t c = 0; type_is_float(in->type) && c < channels; c++)
            is_known &= fabs(row[c]) <= LARGEST_SAMPLE;
        for (size_t c = 0; is_known && c < channels; c++)
            sums[SUMS + c] += weight * row[c];
        sums[WEIGHT] += is_known ? weight : 0;
        sums[ALPHA] += tap * opacity;
        sums[TAPS] += tap;
    }
}

static void sum_across(const struct shrinking *self, size_t x, const double *restrict sums,
                       double *restrict pixel)
{
    size_t size = (size_t)self->in.channels + SUMS;
    struct footprint columns = footprint_of(x, self->in.width, self->out.width);
    const double *taps = self->across + x * self->taps_across;
    memset(pixel, 0, size * sizeof *pixel);
    for (size_t column = columns.first; column < columns.end; column++)
        for (size_t i = 0; i < size; i++)
            pixel[i] += taps[column - columns.first] * sums[column * size + i];
}

static void shrink_row(void *context, size_t y, void *scratch)
{
    const struct shrinking *self = context;
    size_t channels = (size_t)self->in.channels, size = channels + SUMS;
    double *sums = scratch, *row = sums + self->in.width * size, *alphas = row + self->out.width * channels;
    double *pixel = row + self->in.width * (channels + 1);
    struct footprint rows = footprint_of(y, self->in.height, self->out.height);
    memset(sums, 0, self->in.width * size * sizeof *sums);
    for (size_t old_y = rows.first; old_y < rows.end; old_y++)
        add_row(&self->in, old_y, tap_at(rows, old_y), sums, row);
    for (size_t x = 0; x < self->out.width; x++) {
        sum_across(self, x, sums, pixel);
        bool is_known = pixel[WEIGHT] > (self->in.has_alpha ? 0 : pixel[TAPS] / 4);
        for (size_t c = 0; c < channels; c++)
            row[x * channels + c] = is_known ? pixel[SUMS + c] / pixel[WEIGHT] : self->in.has_alpha ? 0 : NAN;
        alphas[x] = CLAMP(pixel[ALPHA] / pixel[TAPS], 0, 1);
    }
    ths_image alpha = view_alpha(&self->out);
    view_write_row(&self->out, y, row);
    if (self->out.has_alpha)
        view_write_row(&alpha, y, alphas);
}

static ths_status shrink(struct shrinking *self, struct job *job)
{
    self->taps_across = (size_t)2 * FILTER_RADIUS * divide_up(self->in.width, self->out.width) + 1;
    self->across = alloc_bulk(self->out.width, self->taps_across * sizeof(double));
    if (!self->across)
        return FAIL_MEMORY(job->error);
    for (size_t x = 0; x < self->out.width; x++) {
        struct footprint columns = footprint_of(x, self->in.width, self->out.width);
        for (size_t column = columns.first; column < columns.end; column++)
            self->across[x * self->taps_across + column - columns.first] = tap_at(columns, column);
    }
    size_t scratch =
        size_product(self->in.width + 1, (2 * (size_t)self->in.channels + SUMS + 1) * sizeof(double));
    TRY(job_check_memory(job, size_product(scratch, (size_t)job->threads)));
    return rows_run(job, self->out.height, scratch, shrink_row, self);
}

ths_status ths_image_shrink(const ths_image *in, const ths_image *out, const ths_control *control,
                            ths_error *error)
{
    TRY(view_check(in, "input", error));
    TRY(view_check(out, "output", error));
    TRY(view_check_output(out, out, error));
    if (out->width > in->width || out->height > in->height || out->channels != in->channels ||
        out->has_alpha != in->has_alpha || views_may_overlap(in, out))
        return FAIL(
            error, THS_ERROR_ARGUMENT,
            "the output must be no larger than the input, and have its channels, its alpha and other memory");
    struct shrinking self = {*in, *out, .across = NULL};
    struct job job;
    ths_status status = job_open(&job, control ? control : &(ths_control){0},
                                 divide_up(in->width * in->height, PIXELS_A_THREAD), error);
    if (status == THS_OK)
        status = shrink(&self, &job);
    job_close(&job);
    alloc_free(self.across);
    return status;
}
