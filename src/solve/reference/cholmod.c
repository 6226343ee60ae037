/* The exact reference: a sparse Cholesky factor at each step, shared by all channels. */
#include "base/alloc.h"
#include "base/blas_room.h"
#include "base/dynlib.h"
#include "base/util.h"
#include "solve/reference/system.h"
#include "solve/solver.h"

#include <cholmod.h>
#include <math.h>

#define FUNCTIONS(X)         \
    X(cholmod_l_start)       \
    X(cholmod_l_finish)      \
    X(cholmod_l_analyze)     \
    X(cholmod_l_factorize)   \
    X(cholmod_l_solve)       \
    X(cholmod_l_free_factor) \
    X(cholmod_l_free_dense)

static struct {
    FUNCTIONS(DYNLIB_FIELD)
} lib;

static struct dynlib library = {CHOLMOD_LIBRARY, (const char *const[]){FUNCTIONS(DYNLIB_NAME) NULL}, &lib,
                                false};

/* The factor's rounding grows with lambda, and up to this many steps of iterative refinement remove it. */
enum { MAX_REFINEMENTS = 10 };

struct direct {
    struct arena arena;
    struct system system;
    cholmod_common common;
    cholmod_sparse matrix; /* Only the lower triangle is stored. */
    cholmod_dense residual;
    cholmod_factor *factor;
};

/* The entries of a grid's Cholesky factor, for each pixel, grow with the logarithm of its side. */
static double direct_bytes(struct field_shape shape, struct model model, double least_weight, int threads)
{
    (void)model, (void)least_weight, (void)threads;
    double side = (double)MIN(shape.width, shape.height);
    return system_bytes(shape) + (double)shape.width * (double)shape.height * (200 + 65 * log2(side)) +
           (double)blas_room(1);
}

/* Cut links stay in the matrix as zeros, because a factor must keep the pattern that was analysed. */
static void assemble(struct direct *self)
{
    const struct field *field = self->system.field;
    size_t width = field->shape.width, height = field->shape.height, entry = 0;
    double lambda = field->lambda, *values = self->matrix.x;
    SuiteSparse_long *starts = self->matrix.p, *rows = self->matrix.i;
    for (size_t y = 0, i = 0; y < height; y++)
        for (size_t x = 0; x < width; x++, i++) {
            bool right = field_is_open(field, x, y, RIGHT), down = field_is_open(field, x, y, DOWN);
            int open = right + down + (x > 0 && field_is_open(field, x - 1, y, RIGHT)) +
                       (y > 0 && field_is_open(field, x, y - 1, DOWN));
            rows[entry] = (SuiteSparse_long)i;
            values[entry++] = self->system.w[i] + lambda * open;
            if (x + 1 < width) {
                rows[entry] = (SuiteSparse_long)(i + 1);
                values[entry++] = -lambda * right;
            }
            if (y + 1 < height) {
                rows[entry] = (SuiteSparse_long)(i + width);
                values[entry++] = -lambda * down;
            }
            starts[i + 1] = (SuiteSparse_long)entry;
        }
}

static ths_status direct_open(struct solver *solver)
{
    TRY(dynlib_load(&library, solver->job->error));
    struct direct *self = solver->state = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(solver->job->error);
    lib.cholmod_l_start(&self->common);
    self->common.print = 0;    /* Warnings would go to standard output. */
    self->common.final_ll = 1; /* LDL' would accept a negative pivot. */
    self->common.nmethods = 1; /* METIS is not thread-safe. */
    self->common.method[0].ordering = CHOLMOD_AMD;

    size_t n = field_pixels(solver->field), channels = (size_t)solver->field->shape.channels;
    self->matrix = (cholmod_sparse){.nrow = n,
                                    .ncol = n,
                                    .nzmax = 3 * n,
                                    .p = arena_take(&self->arena, n + 1, sizeof(SuiteSparse_long)),
                                    .i = arena_take(&self->arena, 3 * n, sizeof(SuiteSparse_long)),
                                    .x = arena_take(&self->arena, 3 * n, sizeof(double)),
                                    .stype = -1,
                                    .itype = CHOLMOD_LONG,
                                    .xtype = CHOLMOD_REAL,
                                    .dtype = CHOLMOD_DOUBLE,
                                    .sorted = 1,
                                    .packed = 1};
    self->residual = (cholmod_dense){.nrow = n,
                                     .ncol = channels,
                                     .nzmax = n * channels,
                                     .d = n,
                                     .x = arena_take(&self->arena, n * channels, sizeof(double)),
                                     .xtype = CHOLMOD_REAL,
                                     .dtype = CHOLMOD_DOUBLE};
    if (!system_load(&self->system, solver->field, &self->arena))
        return FAIL_MEMORY(solver->job->error);
    assemble(self);
    self->factor = lib.cholmod_l_analyze(&self->matrix, &self->common);
    return self->factor ? THS_OK : FAIL_MEMORY(solver->job->error);
}

static void direct_close(void *state)
{
    struct direct *self = state;
    lib.cholmod_l_free_factor(&self->factor, &self->common);
    lib.cholmod_l_finish(&self->common);
    arena_free(&self->arena);
    alloc_free(self);
}

/* x += A^-1 (W b - A x). Gives the largest move, relative to x where x is above 1. */
static ths_status refine(struct direct *self, double *largest, ths_error *error)
{
    const struct system *system = &self->system;
    size_t n = self->residual.nrow;
    for (size_t c = 0; c < self->residual.ncol; c++)
        system_residual(system, system->b + c * n, system->x + c * n, (double *)self->residual.x + c * n);
    cholmod_dense *solution = lib.cholmod_l_solve(CHOLMOD_A, self->factor, &self->residual, &self->common);
    if (!solution)
        return FAIL_MEMORY(error);
    const double *move = solution->x;
    *largest = 0;
    for (size_t i = 0; i < self->residual.nzmax; i++) {
        system->x[i] += move[i];
        *largest = fmax(*largest, fabs(move[i]) / fmax(1, fabs(system->x[i])));
    }
    lib.cholmod_l_free_dense(&solution, &self->common);
    return THS_OK;
}

static ths_status direct_step(struct solver *solver, const struct tiles *flipped, struct tiles *moved,
                              enum outcome *outcome)
{
    (void)flipped;
    struct direct *self = solver->state;
    ths_error *error = solver->job->error;
    assemble(self);
    if (!lib.cholmod_l_factorize(&self->matrix, self->factor, &self->common))
        return FAIL_MEMORY(error);
    if (self->common.status == CHOLMOD_NOT_POSDEF)
        return FAIL(error, THS_ERROR_DATA, "lambda is too large to solve for; raise mu or alpha");
    /* A solve leaves at most the condition number times the rounding of what it moved. */
    double left = fmin(1, 1e-14 * (1 + 8 * solver->field->lambda) / solver->field->least_weight);
    double move = INFINITY;
    for (int i = 0; i < MAX_REFINEMENTS && left * move > solver->tol; i++)
        TRY(refine(self, &move, error));
    system_store(&self->system);
    tiles_fill(moved, true);
    *outcome = left * move <= solver->tol ? OUTCOME_SOLVED : OUTCOME_STALLED;
    return THS_OK;
}

const struct solver_methods cholmod_solver = {NULL, direct_bytes, direct_open, direct_step, direct_close};
