#include "solve/solver.h"

#include "base/util.h"

#include <float.h>
#include <math.h>

static const struct solver_methods *methods_of(ths_solver kind)
{
    return kind == THS_SOLVER_FFT ? &fft_solver : kind == THS_SOLVER_CHOLMOD ? &cholmod_solver : &iterative_solver;
}

size_t solver_bytes(ths_solver kind, struct field_shape shape)
{
    return size_from((double)field_bytes(shape) + methods_of(kind)->bytes(shape));
}

/* Rounding a pixel by half a unit leaves (w + 4 lambda) times that in its residual. Twice this is enough room. */
bool solver_needs_double(double lambda, double least_weight, double magnitude, double tol)
{
    return (1 + 4 * lambda / least_weight) * magnitude * FLT_EPSILON / 2 > tol;
}

ths_solver solver_choose(const struct field *field, size_t max_memory)
{
    /* Nanoseconds a pixel for a whole descent; docs/method.md has the measurements. The FFT solver is never
     * the quickest once a link is cut. */
    double iterative = 8 * sqrt(field->lambda / field->least_weight);
    double side = (double)MIN(field->shape.width, field->shape.height);
    double cholmod = 1000 * sqrt(side);
    bool fits = solver_bytes(THS_SOLVER_CHOLMOD, field->shape) <= max_memory;
    return cholmod < iterative && fits ? THS_SOLVER_CHOLMOD : THS_SOLVER_ITERATIVE;
}

ths_status solver_open(struct solver *solver, ths_solver kind)
{
    solver_close(solver);
    TRY(job_check_memory(solver->job, solver_bytes(kind, solver->field->shape)));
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
