/* The iterative solver keeps this state from one step to the next. Its constants trade one kind of work for
 * another, and the certificate holds whatever they are. Those that name no data were set by judgement. */
#pragma once

#include "solve/certificate.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/sweeps/compact.h"

/* A residual has fallen if it is under this share of an earlier one. */
#define FALL 0.9

/* For this many steps after a flip, hot tiles are not measured to the end, and cycles are not thorough. */
enum { TRUSTED_STEPS = 6 };

/* A field that must be widened stays narrow while most tiles' residuals are this many times solver_floor. */
enum { ABOVE_FLOOR = 2 };

struct iterative {
    struct field *field;
    struct job *job;
    struct certificate certificate;
    struct tiles unchecked; /* x or omega has changed here since the last check. */
    struct tiles area;      /* The step works on these tiles. */
    struct tile_lists work;
    struct compact compact;
    double floor;  /* This is solver_floor() / tol. */
    bool is_rough; /* struct solver describes this. */
    bool started;

    int calm_steps; /* This counts the steps since the last flip, or since the chase after it. */
    int idle_steps; /* This counts the steps since the residual's last new low. */
    double least_residual, last_residual;

    /* The cycles use these. */
    struct multigrid hierarchy;
    struct tiles covered; /* The hierarchy covers these tiles; a change of omega clears them. */
    bool has_cycled;      /* A cycle has run since the peaks were last flattened. */
    size_t reach;         /* A cycle goes this many pixels beyond the hot tiles. */
    float share;          /* x takes this share of the coarse correction. */

    /* The chase of cracks uses these. */
    int crack_steps;    /* This counts the steps that only swept around flips. */
    struct tiles tips;  /* The last flips lie here. */
    size_t chase_reach; /* The next cycle goes this many pixels around the tips; 0 means none is due. */
};

static inline bool is_thorough(const struct iterative *self)
{
    return self->calm_steps >= TRUSTED_STEPS;
}

/* Tells whether most tiles have a residual over `times` the tolerance. */
static inline bool is_mostly_above(const struct iterative *self, double times)
{
    return 2 * certificate_count_above(&self->certificate, times) > field_tile_count(self->field);
}
