/* The one interface to the solvers of (W + lambda D^T diag(1 - omega) D) x = W b. */
#pragma once

#include "solve/field.h"

enum outcome {
    OUTCOME_SOLVED,   /* x is within tol of the solution. */
    OUTCOME_IMPROVED, /* x has moved towards the solution; call again. */
    OUTCOME_STALLED,  /* This solver will get no nearer. */
    OUTCOME_LOST      /* The solver has stalled, and the error may still be visible. */
};

/* Up to this lambda / w, the iterative solver needs no coarse levels. This limit and the next were set by
 * judgement. */
enum { MOST_SHALLOW = 100 };

/* From about this lambda / w on, the iterative solver may stall and leave the rest to the exact one. */
#define STALLING_LAMBDA 5e9

struct solver {
    ths_solver kind;
    const struct solver_methods *methods;
    void *state;
    struct field *field;
    struct job *job;
    double tol;
    bool is_rough; /* A rough solver takes one step, and x need only look solved. */
};

struct solver_methods {
    /* If the build leaves this solver out, this is the error message, and the functions are null. */
    const char *absence;
    /* Returns the working memory, besides the field's. */
    double (*bytes)(struct field_shape shape, struct model model, double least_weight, int threads);
    ths_status (*open)(struct solver *solver);
    /* Moves x without raising the energy. `flipped` holds the tiles in which omega has changed since the last
     * step. `moved` is set to those in which x changes, and the tiles around them. */
    ths_status (*step)(struct solver *solver, const struct tiles *flipped, struct tiles *moved,
                       enum outcome *outcome);
    /* Frees what a whole or a failed open left in `state`. */
    void (*close)(void *state);
};

extern const struct solver_methods iterative_solver, fft_solver, cholmod_solver;

/* Fails if the build leaves `kind` out. */
ths_status solver_check(ths_solver kind, ths_error *error);

/* Returns the field's memory plus the solver's. */
size_t solver_bytes(ths_solver kind, struct field_shape shape, struct model model, double least_weight,
                    int threads);

/* Tells whether 32-bit samples would keep the residual above tol, for values from `low` to `high`. */
bool solver_needs_double(double lambda, double least_weight, double low, double high, double tol);

/* Tells whether 32-bit samples hold b and the edges well enough for the search and the first steps. */
bool solver_may_start_narrow(struct model model, double low, double high, double tol);

/* Returns the least residual that the solver can reach before it widens the field, or 0 if it need not
 * widen. */
double solver_floor(const struct solver *solver);

/* Opens `kind` in place of what `solver` held. Set field, job and tol first,
 * and call solver_close even after a failure. */
ths_status solver_open(struct solver *solver, ths_solver kind);
void solver_close(struct solver *solver);
