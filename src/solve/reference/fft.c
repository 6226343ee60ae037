/* Conjugate gradients, preconditioned with the exact inverse of the system without cuts. With omega = 0 and
 * equal weights the first iteration is the solution. */
#include "base/alloc.h"
#include "base/dynlib.h"
#include "base/util.h"
#include "base/view.h"
#include "solve/reference/system.h"
#include "solve/solver.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

#define FUNCTIONS(X)    \
    X(fftw_plan_r2r_2d) \
    X(fftw_execute_r2r) \
    X(fftw_destroy_plan)

static struct {
    FUNCTIONS(DYNLIB_FIELD)
} lib;

static struct dynlib library = {FFTW_LIBRARY, (const char *const[]){FUNCTIONS(DYNLIB_NAME) NULL}, &lib,
                                false};

/* The two-dimensional cosine transform diagonalises a grid's Laplacian. Forward and then backward multiplies
 * by 4 width height. Threads may share the plans. */
struct dct {
    fftw_plan forward, backward;
};

/* Only FFTW's execution is thread-safe. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

static fftw_plan plan(size_t width, size_t height, double *example, fftw_r2r_kind kind)
{
    /* Measured plans would overwrite the array, and round differently from run to run. */
    return lib.fftw_plan_r2r_2d((int)height, (int)width, example, example, kind, kind,
                                FFTW_ESTIMATE | FFTW_UNALIGNED);
}

/* Plans in-place transforms for any array of this shape. Call dct_free even after a failure. */
static ths_status dct_init(struct dct *dct, size_t width, size_t height, double *example, ths_error *error)
{
    TRY(dynlib_load(&library, error));
    pthread_mutex_lock(&planner);
    dct->forward = plan(width, height, example, FFTW_REDFT10);
    dct->backward = plan(width, height, example, FFTW_REDFT01);
    pthread_mutex_unlock(&planner);
    return dct->forward && dct->backward ? THS_OK : FAIL_MEMORY(error);
}

static void dct_free(struct dct *dct)
{
    pthread_mutex_lock(&planner);
    if (dct->forward)
        lib.fftw_destroy_plan(dct->forward);
    if (dct->backward)
        lib.fftw_destroy_plan(dct->backward);
    pthread_mutex_unlock(&planner);
}

/* A solve counts as stalled after MAX_ITERATIONS. Progress is reported after every BURST of them. */
enum { MAX_ITERATIONS = 2000, BURST = 4 };

struct channel {
    double *residual, *direction, *scratch;
    double product; /* This is r . M^-1 r for the residual r, or 0 before the first iteration. */
    bool solved;
};

struct fft {
    struct arena arena;
    struct system system;
    struct dct dct;
    double *across, *down; /* These are lambda times the eigenvalues along each axis. */
    double mean_weight, tol;
    struct channel channels[MAX_CHANNELS];
};

static double fft_bytes(struct field_shape shape, struct model model, double least_weight, int threads)
{
    (void)model, (void)least_weight, (void)threads;
    return system_bytes(shape) +
           (double)shape.width * (double)shape.height * 3 * shape.channels * sizeof(double);
}

static void fill_eigenvalues(double *values, size_t count, double lambda)
{
    for (size_t k = 0; k < count; k++)
        values[k] = lambda * square(2 * sin(PI / 2 * (double)k / (double)count));
}

static ths_status fft_open(struct solver *solver)
{
    struct field *field = solver->field;
    size_t pixels = field_pixels(field);
    struct fft *self = solver->state = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(solver->job->error);
    self->tol = solver->tol;
    self->across = arena_take(&self->arena, field->shape.width, sizeof(double));
    self->down = arena_take(&self->arena, field->shape.height, sizeof(double));
    for (int c = 0; c < field->shape.channels; c++)
        self->channels[c] = (struct channel){.residual = arena_take(&self->arena, pixels, sizeof(double)),
                                             .direction = arena_take(&self->arena, pixels, sizeof(double)),
                                             .scratch = arena_take(&self->arena, pixels, sizeof(double))};
    if (!system_load(&self->system, field, &self->arena))
        return FAIL_MEMORY(solver->job->error);
    TRY(dct_init(&self->dct, field->shape.width, field->shape.height, self->channels[0].scratch,
                 solver->job->error));
    fill_eigenvalues(self->across, field->shape.width, field->lambda);
    fill_eigenvalues(self->down, field->shape.height, field->lambda);
    for (size_t i = 0; i < pixels; i++)
        self->mean_weight += self->system.w[i] / (double)pixels;
    return THS_OK;
}

static void fft_close(void *state)
{
    struct fft *self = state;
    dct_free(&self->dct);
    arena_free(&self->arena);
    alloc_free(self);
}

/* values <- (mean(w) I + lambda D^T D)^-1 values */
static void precondition(const struct fft *self, double *values)
{
    struct field_shape shape = self->system.field->shape;
    double scale = 1 / (4 * (double)shape.width * (double)shape.height);
    lib.fftw_execute_r2r(self->dct.forward, values, values);
    for (size_t y = 0; y < shape.height; y++)
        for (size_t x = 0; x < shape.width; x++)
            values[y * shape.width + x] *= scale / (self->mean_weight + self->across[x] + self->down[y]);
    lib.fftw_execute_r2r(self->dct.backward, values, values);
}

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Recomputes the true residual, which is the certificate, and tests it. */
static bool is_solved(struct fft *self, size_t c)
{
    const struct system *system = &self->system;
    size_t pixels = field_pixels(system->field);
    double *residual = self->channels[c].residual;
    system_residual(system, system->b + c * pixels, system->x + c * pixels, residual);
    for (size_t i = 0; i < pixels; i++)
        if (!(fabs(residual[i]) <= self->tol * system->w[i]))
            return false;
    return true;
}

static void iterate(struct fft *self, size_t c)
{
    struct channel *channel = &self->channels[c];
    size_t pixels = field_pixels(self->system.field);
    double *direction = channel->direction, *scratch = channel->scratch, *x = self->system.x + c * pixels;
    memcpy(scratch, channel->residual, pixels * sizeof(double));
    precondition(self, scratch);
    double product = dot(channel->residual, scratch, pixels);
    double keep = channel->product > 0 ? product / channel->product : 0;
    channel->product = product;
    for (size_t i = 0; i < pixels; i++)
        direction[i] = scratch[i] + keep * direction[i];
    system_residual(&self->system, NULL, direction, scratch);
    double length = -dot(channel->residual, direction, pixels) / dot(direction, scratch, pixels);
    for (size_t i = 0; isfinite(length) && i < pixels; i++)
        x[i] += length * direction[i];
}

static void run_burst(void *context, size_t c, int worker)
{
    (void)worker;
    struct fft *self = context;
    struct channel *channel = &self->channels[c];
    for (int i = 0; i < BURST && !channel->solved; i++) {
        iterate(self, c);
        channel->solved = is_solved(self, c);
    }
}

static ths_status fft_step(struct solver *solver, const struct tiles *flipped, struct tiles *moved,
                           enum outcome *outcome)
{
    (void)flipped;
    struct fft *self = solver->state;
    size_t channels = (size_t)solver->field->shape.channels;
    for (size_t c = 0; c < channels; c++) {
        self->channels[c].product = 0;
        self->channels[c].solved = is_solved(self, c);
    }
    bool solved = false;
    for (int i = 0; i < MAX_ITERATIONS && !solved; i += BURST) {
        TRY(job_progress(solver->job, 0));
        pool_run(solver->job->pool, channels, run_burst, self);
        solved = true;
        for (size_t c = 0; c < channels; c++)
            solved &= self->channels[c].solved;
    }
    system_store(&self->system);
    tiles_fill(moved, true);
    *outcome = solved ? OUTCOME_SOLVED : OUTCOME_STALLED;
    return THS_OK;
}

const struct solver_methods fft_solver = {NULL, fft_bytes, fft_open, fft_step, fft_close};
