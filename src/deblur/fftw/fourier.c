#include "deblur/fourier.h"

#include "base/alloc.h"
#include "base/dynlib.h"
#include "base/util.h"

#include <fftw3.h>
#include <limits.h>
#include <pthread.h>
#include <string.h>

#define FUNCTIONS(X)         \
    X(fftwf_plan_dft_r2c_1d) \
    X(fftwf_plan_dft_c2r_1d) \
    X(fftwf_plan_dft_2d)     \
    X(fftwf_execute_dft_r2c) \
    X(fftwf_execute_dft_c2r) \
    X(fftwf_execute_dft)     \
    X(fftwf_destroy_plan)

static struct {
    FUNCTIONS(DYNLIB_FIELD)
} lib;

static struct dynlib library = {FFTWF_LIBRARY, (const char *const[]){FUNCTIONS(DYNLIB_NAME) NULL}, &lib,
                                false};

/* Only FFTW's execution is thread-safe. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

enum { ROW_FORWARD, ROW_BACKWARD, COLUMN_FORWARD, COLUMN_BACKWARD };

/* A bundle of this many neighbouring columns fills a cache line, and is gathered at once. Widths and heights
 * are multiples of BUNDLE, which aligns every row and column as the plans expect. */
enum { BUNDLE = 8 };

enum { ROWS_A_TASK = 8 };

/* A transform runs from samples, to samples, or both. The fields that it does not use are null. */
struct fourier_task {
    const struct fourier *fourier;
    const float *in;
    const struct fourier_bin *given;
    struct fourier_bin *wanted;
    float *out;
    column_change *change;
    const void *context;
};

static bool has_only_small_factors(size_t length)
{
    for (size_t factor = 2; factor <= 5; factor++)
        while (length % factor == 0)
            length /= factor;
    return length == 1;
}

static size_t quick_length(size_t least, size_t unit)
{
    size_t length = divide_up(least, unit) * unit;
    while (!has_only_small_factors(length))
        length += unit;
    return length;
}

static size_t bundles_of(const struct fourier *fourier)
{
    return divide_up(fourier->columns, BUNDLE);
}

static struct fourier_bin *halfway_row(const struct fourier *fourier, size_t row)
{
    return fourier->halfway + row * bundles_of(fourier) * BUNDLE;
}

/* The odd cache line keeps the columns of a bundle out of each other's places in the cache. */
static size_t column_pitch(const struct fourier *fourier)
{
    return fourier->rows + BUNDLE;
}

ths_status fourier_check(ths_error *error)
{
    return dynlib_load(&library, error);
}

/* The plans are estimated, since FFTW's measured plans would round differently from run to run. */
static bool make_plans(struct fourier *fourier)
{
    int width = (int)fourier->grid.width, height = (int)fourier->grid.height,
        depth = (int)fourier->grid.depth;
    fftwf_complex *first = (fftwf_complex *)fourier->scratch, *second = (fftwf_complex *)fourier->halfway;
    fftwf_plan *plans = fourier->plans;
    pthread_mutex_lock(&planner);
    plans[ROW_FORWARD] = lib.fftwf_plan_dft_r2c_1d(width, *first, second, FFTW_ESTIMATE);
    plans[ROW_BACKWARD] = lib.fftwf_plan_dft_c2r_1d(width, second, *first, FFTW_ESTIMATE);
    plans[COLUMN_FORWARD] = lib.fftwf_plan_dft_2d(depth, height, first, second, FFTW_FORWARD, FFTW_ESTIMATE);
    plans[COLUMN_BACKWARD] =
        lib.fftwf_plan_dft_2d(depth, height, first, second, FFTW_BACKWARD, FFTW_ESTIMATE);
    pthread_mutex_unlock(&planner);
    return plans[ROW_FORWARD] && plans[ROW_BACKWARD] && plans[COLUMN_FORWARD] && plans[COLUMN_BACKWARD];
}

ths_status fourier_init(struct fourier *fourier, struct grid_extent least, struct job *job)
{
    struct grid_extent grid = {quick_length(least.width, BUNDLE), quick_length(least.height, BUNDLE),
                               quick_length(least.depth, 1)};
    *fourier = (struct fourier){grid, grid.width / 2 + 1, extent_rows(grid), .job = job};
    TRY(fourier_check(job->error));
    if (MAX(grid.width, fourier->rows) > INT_MAX)
        return FAIL(job->error, THS_ERROR_ARGUMENT, "the picture is too long for FFTW");
    fourier->halfway = alloc_bulk(fourier->rows, bundles_of(fourier) * BUNDLE * sizeof(struct fourier_bin));
    fourier->scratch =
        alloc_bulk((size_t)job->threads * (BUNDLE + 1), column_pitch(fourier) * sizeof(struct fourier_bin));
    return fourier->halfway && fourier->scratch && make_plans(fourier) ? THS_OK : FAIL_MEMORY(job->error);
}

void fourier_free(struct fourier *fourier)
{
    pthread_mutex_lock(&planner);
    for (size_t i = 0; i < COUNT(fourier->plans); i++)
        if (fourier->plans[i])
            lib.fftwf_destroy_plan(fourier->plans[i]);
    pthread_mutex_unlock(&planner);
    alloc_free(fourier->halfway);
    alloc_free(fourier->scratch);
    *fourier = (struct fourier){0};
}

static void rows_forward(void *context, size_t task, int worker)
{
    (void)worker;
    const struct fourier_task *self = context;
    const struct fourier *fourier = self->fourier;
    for (size_t row = task * ROWS_A_TASK; row < (task + 1) * ROWS_A_TASK; row++) {
        struct fourier_bin *bins = halfway_row(fourier, row);
        lib.fftwf_execute_dft_r2c(fourier->plans[ROW_FORWARD], (float *)self->in + row * fourier->grid.width,
                                  (fftwf_complex *)bins);
        memset(bins + fourier->columns, 0, (bundles_of(fourier) * BUNDLE - fourier->columns) * sizeof *bins);
    }
}

static void rows_backward(void *context, size_t task, int worker)
{
    (void)worker;
    const struct fourier_task *self = context;
    const struct fourier *fourier = self->fourier;
    for (size_t row = task * ROWS_A_TASK; row < (task + 1) * ROWS_A_TASK; row++)
        lib.fftwf_execute_dft_c2r(fourier->plans[ROW_BACKWARD], (fftwf_complex *)halfway_row(fourier, row),
                                  self->out + row * fourier->grid.width);
}

/* Going down a column touches a new page for each row, which the processor does not foresee. */
static struct fourier_bin *bundle_in_row(const struct fourier *fourier, size_t bundle, size_t row)
{
    enum { ROWS_AHEAD = 16 };
    __builtin_prefetch(halfway_row(fourier, MIN(row + ROWS_AHEAD, fourier->rows - 1)) + bundle * BUNDLE);
    return halfway_row(fourier, row) + bundle * BUNDLE;
}

static void gather(const struct fourier *fourier, size_t bundle, struct fourier_bin *restrict columns)
{
    size_t pitch = column_pitch(fourier);
    for (size_t row = 0; row < fourier->rows; row++) {
        const struct fourier_bin *bins = bundle_in_row(fourier, bundle, row);
        for (size_t i = 0; i < BUNDLE; i++)
            columns[i * pitch + row] = bins[i];
    }
}

/* FFTW leaves it to its caller to divide by the number of samples. */
static void scatter(const struct fourier *fourier, size_t bundle, const struct fourier_bin *restrict columns)
{
    size_t pitch = column_pitch(fourier);
    float scale = 1 / (float)extent_size(fourier->grid);
    for (size_t row = 0; row < fourier->rows; row++) {
        struct fourier_bin *bins = bundle_in_row(fourier, bundle, row);
        for (size_t i = 0; i < BUNDLE; i++)
            bins[i] = bin_scaled(columns[i * pitch + row], scale);
    }
}

static void transform_column(const struct fourier_task *self, size_t index, struct fourier_bin *column,
                             struct fourier_bin *spare)
{
    const struct fourier *fourier = self->fourier;
    size_t first = index * fourier->rows;
    struct fourier_bin *bins = self->given    ? (struct fourier_bin *)self->given + first
                               : self->wanted ? self->wanted + first
                                              : spare;
    if (self->in)
        lib.fftwf_execute_dft(fourier->plans[COLUMN_FORWARD], (fftwf_complex *)column, (fftwf_complex *)bins);
    if (self->change)
        self->change(self->context, first, fourier->rows, bins);
    if (self->out)
        lib.fftwf_execute_dft(fourier->plans[COLUMN_BACKWARD], (fftwf_complex *)bins,
                              (fftwf_complex *)column);
}

static void transform_bundle(void *context, size_t bundle, int worker)
{
    const struct fourier_task *self = context;
    const struct fourier *fourier = self->fourier;
    size_t pitch = column_pitch(fourier), count = MIN(BUNDLE, fourier->columns - bundle * BUNDLE);
    struct fourier_bin *columns = fourier->scratch + (size_t)worker * (BUNDLE + 1) * pitch;
    if (self->in)
        gather(fourier, bundle, columns);
    for (size_t i = 0; i < count; i++)
        transform_column(self, bundle * BUNDLE + i, columns + i * pitch, columns + BUNDLE * pitch);
    memset(columns + count * pitch, 0, (BUNDLE - count) * pitch * sizeof *columns);
    if (self->out)
        scatter(fourier, bundle, columns);
}

static void pass(struct fourier_task self)
{
    enum { SAMPLES_A_GROUP = 1 << 13 };
    const struct fourier *fourier = self.fourier;
    struct pool *pool = fourier->job->pool;
    size_t groups = extent_size(fourier->grid) / SAMPLES_A_GROUP;
    if (self.in)
        pool_divide(pool, fourier->rows / ROWS_A_TASK, groups, rows_forward, &self);
    pool_divide(pool, bundles_of(fourier), groups, transform_bundle, &self);
    if (self.out)
        pool_divide(pool, fourier->rows / ROWS_A_TASK, groups, rows_backward, &self);
}

void fourier_forward(const struct fourier *fourier, const float *samples, struct fourier_bin *spectrum)
{
    pass((struct fourier_task){fourier, samples, .wanted = spectrum});
}

void fourier_backward(const struct fourier *fourier, const struct fourier_bin *spectrum, float *samples)
{
    pass((struct fourier_task){fourier, .given = spectrum, .out = samples});
}

void fourier_filter(const struct fourier *fourier, const float *in, column_change *change,
                    const void *context, float *out)
{
    pass((struct fourier_task){fourier, in, .out = out, .change = change, .context = context});
}
