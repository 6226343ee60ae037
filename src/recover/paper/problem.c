#include "recover/paper/problem.h"

#include "base/stats.h"
#include "base/util.h"
#include "base/view.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Two unit columns are the same if, but for the sign, no entry differs by more than this. */
#define SAME_COLUMN 1e-10

size_t problem_bytes(const ths_matrix *a)
{
    double side = (double)MIN(a->rows, a->columns);
    return size_from((3 * (double)a->rows * (double)a->columns + 6 * side * side) * sizeof(double));
}

struct column_signature {
    double projection, norm;
    int column;
};

static int by_projection(const void *first, const void *second)
{
    const struct column_signature *a = first, *b = second;
    return a->projection != b->projection ? (a->projection > b->projection ? 1 : -1) : a->column - b->column;
}

static bool are_parallel(const double *a, const double *b, int count)
{
    double sign = copysign(1, vector_dot(a, b, count));
    for (int i = 0; i < count; i++)
        if (fabs(a[i] - sign * b[i]) > SAME_COLUMN)
            return false;
    return true;
}

/* Every repeated column gets the norm 0. Parallel columns project alike, so sorting brings them together. */
static void drop_repeats(struct dense copy, double *norms, struct column_signature *signatures,
                         double *direction)
{
    uint64_t seed = 1;
    for (int i = 0; i < copy.rows; i++)
        direction[i] = random_normal(&seed) / sqrt(copy.rows);
    for (int j = 0; j < copy.columns; j++)
        signatures[j] = (struct column_signature){
            fabs(vector_dot(dense_column(copy, j), direction, copy.rows)), norms[j], j};
    qsort(signatures, (size_t)copy.columns, sizeof *signatures, by_projection);
    for (int j = 1, kept = 0; j < copy.columns; j++) {
        int own = signatures[j].column, other = signatures[kept].column;
        if (!are_parallel(dense_column(copy, own), dense_column(copy, other), copy.rows)) {
            kept = j;
            continue;
        }
        norms[MAX(own, other)] = 0;
        kept = own < other ? j : kept;
    }
}

static void copy_unit_columns(const ths_matrix *a, struct dense copy, double *norms)
{
    for (int j = 0; j < copy.columns; j++) {
        double *column = dense_column(copy, j);
        for (int i = 0; i < copy.rows; i++)
            column[i] = *matrix_at(a, (size_t)i, (size_t)j);
        norms[j] = vector_norm(column, copy.rows);
        norms[j] = norms[j] > 1e-150 ? norms[j] : 0;
        for (int i = 0; i < copy.rows; i++)
            column[i] = norms[j] > 0 ? column[i] / norms[j] : 0;
    }
}

static struct dense keep_columns(struct problem *problem, struct dense copy)
{
    int kept = 0;
    for (int j = 0; j < copy.columns; j++)
        if (problem->column_scales[j] > 0) {
            memmove(dense_column(copy, kept), dense_column(copy, j), (size_t)copy.rows * sizeof(double));
            problem->column_scales[kept] = problem->column_scales[j];
            problem->origins[kept++] = j;
        }
    return dense_head(copy, kept);
}

/* Without noise an equation's scale means nothing, so a small equation must not pass for a dependent one. */
static void equalise_rows(struct problem *problem, struct dense copy)
{
    double *scales = problem->row_scales;
    for (int j = 0; j < copy.columns; j++)
        for (int i = 0; i < copy.rows; i++)
            scales[i] += square(dense_column(copy, j)[i]);
    for (int i = 0; i < copy.rows; i++)
        scales[i] = scales[i] > 1e-200 && !(problem->sigma > 0) ? sqrt(scales[i]) : 1;
    for (int j = 0; j < copy.columns; j++)
        for (int i = 0; i < copy.rows; i++)
            dense_column(copy, j)[i] /= scales[i];
}

void problem_project(const struct problem *problem, double *side, double *c)
{
    for (int i = 0; i < problem->u.rows; i++)
        side[i] /= problem->row_scales[i];
    dense_apply_transposed(problem->u, side, 1, 0, c);
    dense_apply(problem->u, c, -1, 1, side);
    for (int i = 0; i < problem->u.columns; i++)
        c[i] /= problem->s[i];
}

static ths_status decompose(struct problem *problem, struct dense copy, struct arena *arena, ths_error *error)
{
    int size = MIN(copy.rows, copy.columns), rank = 0;
    problem->u =
        (struct dense){arena_take(arena, (size_t)copy.rows * (size_t)size, sizeof(double)), copy.rows, 0};
    struct dense vt = {arena_take(arena, (size_t)size * (size_t)copy.columns, sizeof(double)), size,
                       copy.columns};
    if (arena->failed)
        return FAIL_MEMORY(error);
    if (size)
        TRY(dense_svd(copy, problem->u.values, problem->s, vt.values, error));
    double negligible =
        problem->s[0] * fmax(DBL_EPSILON * MAX(copy.rows, copy.columns), problem->rounding_of_a);
    while (rank < size && problem->s[rank] > negligible)
        rank++;
    problem->u.columns = rank;
    problem->q = (struct dense){vt.values, rank, copy.columns};
    for (int j = 0; j < copy.columns; j++)
        memmove(dense_column(problem->q, j), dense_column(vt, j), (size_t)rank * sizeof(double));
    return THS_OK;
}

/* This step scales b to norm 1, and finds c. */
static ths_status load_b(struct problem *problem, double *scratch, ths_error *error)
{
    int rows = problem->u.rows;
    for (int i = 0; i < rows; i++)
        scratch[i] = problem->b[i] / problem->row_scales[i];
    double norm = vector_norm(scratch, rows);
    if (norm > 0 && norm < 1e-150)
        return FAIL(error, THS_ERROR_DATA, "b is under 1e-150; scale it up");
    if (norm == 0) {
        problem->q.rows = 0;
        return THS_OK;
    }
    memcpy(scratch, problem->column_scales, (size_t)problem->q.columns * sizeof(double));
    problem->unit = problem->q.columns ? norm / select_rank(scratch, (size_t)problem->q.columns,
                                                            (size_t)problem->q.columns / 2)
                                       : 1;
    for (int i = 0; i < rows; i++)
        problem->row_scales[i] *= norm;
    for (int j = 0; j < problem->q.columns; j++)
        problem->column_scales[j] /= norm;
    problem->sigma = problem->sigma > 0 ? CLAMP(problem->sigma / norm, 1e-14, 1e14) : 0;
    problem_project(problem, memcpy(scratch, problem->b, (size_t)rows * sizeof(double)), problem->c);
    problem->outside = vector_dot(scratch, scratch, rows);
    if (problem->sigma > 0 || sqrt(problem->outside) <= fmax(1e-9, 10 * problem->rounding))
        return THS_OK;
    return FAIL(error, THS_ERROR_DATA,
                "no x solves A x = b: the best leaves %.2g of b. If b is noisy, give its deviation as sigma, "
                "or sigma auto",
                sqrt(problem->outside));
}

static ths_status reduce(struct problem *problem, struct arena *arena, struct arena *temporary,
                         ths_error *error)
{
    size_t m = problem->a->rows, n = problem->a->columns;
    struct dense copy = {arena_take(temporary, m * n, sizeof(double)), (int)m, (int)n};
    struct column_signature *signatures = arena_take(temporary, n, sizeof *signatures);
    double *scratch = arena_take(temporary, MAX(m, n), sizeof(double));
    if (arena->failed || temporary->failed)
        return FAIL_MEMORY(error);
    copy_unit_columns(problem->a, copy, problem->column_scales);
    drop_repeats(copy, problem->column_scales, signatures, scratch);
    copy = keep_columns(problem, copy);
    equalise_rows(problem, copy);
    TRY(decompose(problem, copy, arena, error));
    return load_b(problem, scratch, error);
}

ths_status problem_prepare(struct problem *problem, const struct task *task, struct arena *arena,
                           ths_error *error)
{
    const ths_matrix *a = task->matrix;
    *problem = (struct problem){.a = a,
                                .b = task->b,
                                .s = arena_take(arena, a->rows, sizeof(double)),
                                .c = arena_take(arena, a->rows, sizeof(double)),
                                .origins = arena_take(arena, a->columns, sizeof(int)),
                                .column_scales = arena_take(arena, a->columns, sizeof(double)),
                                .row_scales = arena_take(arena, a->rows, sizeof(double)),
                                .unit = 1,
                                .sigma = task->options.sigma,
                                .rounding = task->rounding,
                                .rounding_of_a = task->rounding_of_a};
    struct arena temporary = {0};
    ths_status status = reduce(problem, arena, &temporary, error);
    arena_free(&temporary);
    return status;
}

void problem_restore(const struct problem *problem, const double *x, double *caller_x, double *residual)
{
    const ths_matrix *a = problem->a;
    memset(caller_x, 0, a->columns * sizeof(double));
    memcpy(residual, problem->b, a->rows * sizeof(double));
    for (int j = 0; j < problem->q.columns; j++) {
        size_t column = (size_t)problem->origins[j];
        caller_x[column] = x[j] / problem->column_scales[j];
        for (size_t i = 0; x[j] != 0 && i < a->rows; i++)
            residual[i] -= *matrix_at(a, i, column) * caller_x[column];
    }
}
