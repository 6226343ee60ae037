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

size_t solver_bytes(ths_solver kind, struct field_shape shape)
{
    return size_from((double)field_bytes(shape) + methods_of(kind)->bytes(shape));
}

/* Rounding a pixel by half a unit leaves (w + 4 lambda) times that in its residual. Twice this is enough
 * room. */
bool solver_needs_double(double lambda, double least_weight, double magnitude, double tol)
{
    return (1 + 4 * lambda / least_weight) * magnitude * FLT_EPSILON / 2 > tol;
}

ths_solver solver_choose(struct field_shape shape, double lambda, size_t max_memory)
{
    /* Nanoseconds for a whole descent; docs/method.md has the measurements. The FFT solver is never the
     * quickest once a link is cut. */
    double pixels = (double)shape.width * (double)shape.height;
    double iterative = lambda > MAX_ITERATIVE_LAMBDA ? INFINITY : 20 * sqrt(lambda) * pixels;
    double cholmod = 12e6 + 500 * sqrt((double)MIN(shape.width, shape.height)) * pixels;
    return cholmod < iterative && solver_bytes(THS_SOLVER_CHOLMOD, shape) <= max_memory
               ? THS_SOLVER_CHOLMOD
               : THS_SOLVER_ITERATIVE;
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
