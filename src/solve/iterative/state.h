/* What the iterative solver holds from one step to the next. */
#pragma once

#include "solve/certificate.h"
#include "solve/multigrid/hierarchy.h"
#include "solve/sweeps/compact.h"

/* A residual has fallen if it is under this share of an earlier one. */
#define FALL 0.9

/* For this many steps after a flip, hot tiles are not measured to the end, and cycles are not thorough. */
enum { TRUSTED_STEPS = 6 };

/* A field that must be widened stays narrow while most tiles have this many times its floor. */
enum { ABOVE_FLOOR = 2 };

struct iterative {
    struct field *field;
    struct job *job;
    struct certificate certificate;
    struct tiles unchecked; /* where x or omega has changed since the certificate was checked */
    struct tiles area;      /* what the step works on */
    struct tile_lists work;
    struct compact compact;
    double floor;  /* solver_floor() in tolerances */
    bool is_rough; /* see struct solver */
    bool started;

    /* Since omega last changed, or the chase after that ended. */
    int calm_steps;
    int idle_steps; /* since the residual fell to a new low */
    double least_residual, last_residual;

    /* For cycles. */
    struct hierarchy hierarchy;
    struct tiles covered; /* by the hierarchy; none if omega has changed since */
    bool has_cycled;      /* since the peaks were last flattened */
    size_t reach;         /* beyond the hot tiles, in pixels */
    float share;          /* of the coarse correction that is taken */

    /* For chasing cracks. */
    int crack_steps;    /* that only swept round flips */
    struct tiles tips;  /* the last flips */
    size_t chase_reach; /* of the next cycle round them, in pixels; 0 if none is due */
};

static inline bool is_thorough(const struct iterative *self)
{
    return self->calm_steps >= TRUSTED_STEPS;
}

/* Whether most tiles have that many times the tolerance. */
static inline bool is_mostly_above(const struct iterative *self, double times)
{
    return 2 * certificate_count_above(&self->certificate, times) > field_tile_count(self->field);
}
