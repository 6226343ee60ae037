#include "solve/solver.h"

#include "base/util.h"

#include <float.h>
#include <math.h>

static const struct solver_methods *methods_of(ths_solver kind)
{
    return kind == THS_SOLVER_FFT       ? &fft_solver
           : kind == THS_SOLVER_CHOLMOD ? &cholmod_solver
                                        : &iterative_solver;
}

size_t solver_bytes(ths_solver kind, struct field_shape shape, double stiffness)
{
    return size_from((double)field_bytes(shape) + methods_of(kind)->bytes(shape, stiffness));
}

/* Rounding a pixel by half a unit leaves (w + 4 lambda) times that in its residual, and twice this is enough
 * room. The residual's terms are floats, and reach sqrt(lambda / w) times the range. */
bool solver_needs_double(double lambda, double least_weight, double low, double high, double tol)
{
    double stiffness = lambda / least_weight;
    double of_samples = (1 + 4 * stiffness) / sample_scale(low, high);
    double of_terms = sqrt(1 + stiffness) * (high - low) * FLT_EPSILON / 2;
    return of_samples + of_terms > tol;
}

ths_status solver_open(struct solver *solver, ths_solver kind)
{
    solver_close(solver);
    TRY(job_check_memory(solver->job,
                         solver_bytes(kind, solver->field->shape, field_stiffness(solver->field))));
    solver->kind = kind;
    solver->methods = methods_of(kind);
    tiles_fill(&solver->field->changed, true);
    return solver->methods->open(solver);
}

void solver_close(struct solver *solver)
{
    if (solver->state)
        solver->methods->close(solver->state);
    solver->state = NULL;
}
