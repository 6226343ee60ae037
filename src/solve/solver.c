#include "solve/solver.h"

#include "base/util.h"

#include <float.h>
#include <math.h>

/* A field starts narrow only if mu and tol span this many units of a 32-bit sample. The margin was set by
 * judgement. */
enum { LEAST_NARROW_UNITS = 1000 };

static const struct solver_methods *methods_of(ths_solver kind)
{
    return kind == THS_SOLVER_FFT       ? &fft_solver
           : kind == THS_SOLVER_CHOLMOD ? &cholmod_solver
                                        : &iterative_solver;
}

ths_status solver_check(ths_solver kind, ths_error *error)
{
    const char *absence = methods_of(kind)->absence;
    return absence ? FAIL(error, THS_ERROR_SYSTEM, "%s", absence) : THS_OK;
}

size_t solver_bytes(ths_solver kind, struct field_shape shape, struct model model, double least_weight,
                    int threads)
{
    const struct solver_methods *methods = methods_of(kind);
    return size_from((double)field_bytes(shape) +
                     (methods->absence ? 0 : methods->bytes(shape, model, least_weight, threads)));
}

/* Rounding a pixel by half a unit leaves (w + 4 lambda) times that in its residual, and twice this is enough
 * room. The residual's terms are floats, and reach sqrt(lambda / w) times the range. */
static double narrow_floor(double stiffness, double low, double high)
{
    double of_samples = (1 + 4 * stiffness) / sample_scale(low, high);
    double of_terms = sqrt(1 + stiffness) * (high - low) * FLT_EPSILON / 2;
    return of_samples + of_terms;
}

bool solver_needs_double(double lambda, double least_weight, double low, double high, double tol)
{
    return narrow_floor(lambda / least_weight, low, high) > tol;
}

bool solver_may_start_narrow(struct model model, double low, double high, double tol)
{
    return LEAST_NARROW_UNITS / sample_scale(low, high) <= fmin(tol, model.mu);
}

double solver_floor(const struct solver *solver)
{
    const struct field *field = solver->field;
    double floor = narrow_floor(field_stiffness(field), field->low, field->high);
    return field->shape.widens && !field->shape.wide && floor > solver->tol ? floor : 0;
}

ths_status solver_open(struct solver *solver, ths_solver kind)
{
    solver_close(solver);
    TRY(solver_check(kind, solver->job->error));
    TRY(job_check_memory(solver->job, solver_bytes(kind, solver->field->shape, solver->field->model,
                                                   solver->field->least_weight, solver->job->threads)));
    solver->kind = kind;
    solver->methods = methods_of(kind);
    if (kind != THS_SOLVER_ITERATIVE && solver_floor(solver) > 0)
        field_widen(solver->field, solver->job);
    return solver->methods->open(solver);
}

void solver_close(struct solver *solver)
{
    if (solver->state)
        solver->methods->close(solver->state);
    solver->state = NULL;
}
