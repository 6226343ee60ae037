/* Dynamic programming over the last jump finds the global minimum, on one line, of
 *
 *   sum over samples w <x - f>  +  sum over links min(lambda v <difference of x>, kappa) */
#pragma once

#include "base/alloc.h"
#include "base/job.h"

struct line {
    size_t length, channels;
    const double *samples; /* The channels are interleaved, and finite even where the weight is 0. */
    const double *weights; /* At least one weight is positive. */
    double lambda, kappa;
    /* No segment is shorter. Every segment but the first starts at a sample with weight. */
    size_t min_length;
    const double *links; /* The link before each sample has this positive v. Null means that all are 1. */
    /* On smooth data hardly a candidate for the last jump can be ruled out, and the time grows as the square
     * of the length. If age_parts is not 0, a jump there may miss its best place by 1 / age_parts of a
     * segment, and the time stays linear. */
    size_t age_parts;
};

static inline double line_stiffness(const struct line *line, size_t i)
{
    return line->links ? line->lambda * line->links[i] : line->lambda;
}

/* A solver holds one thread's working memory, and its last answer. */
struct line_solver {
    double cost;
    size_t jump_count;
    uint8_t *starts; /* The value is 1 where a segment starts, except at sample 0. */

    size_t *origins;
    double *stiffness;
    struct list candidates;
    size_t channels; /* The candidates were allocated for this many channels. */
    struct job *job; /* The job, unless null, receives the progress and can cancel. */
};

enum { LINE_BYTES_A_SAMPLE = 1 + sizeof(size_t) + sizeof(double) };

/* The solver serves lines of up to `length` samples. line_solver_free must follow even a failure. */
bool line_solver_init(struct line_solver *solver, size_t length);
void line_solver_free(struct line_solver *solver);

/* The search sets the solver's answer. It fails without a message if memory runs out or the job is
 * cancelled. */
ths_status line_find_jumps(struct line_solver *solver, const struct line *line);

/* x receives the best fit with the solver's jumps, and may be the line's samples. */
void line_fit(const struct line_solver *solver, const struct line *line, double *x);
