/* The global minimum on one line, by dynamic programming over the last jump:
 *
 *   sum over samples w <x - f>  +  sum over links min(lambda v <difference of x>, kappa) */
#pragma once

#include "base/alloc.h"
#include "base/job.h"

struct line {
    size_t length, channels;
    const double *samples; /* interleaved; finite even where the weight is 0 */
    const double *weights; /* at least one is positive */
    double lambda, kappa;
    size_t min_length;   /* of a segment. Every segment but the first starts at a sample that has weight. */
    const double *links; /* v of the link before each sample, positive; null if all are 1 */
    /* On smooth data hardly a candidate for the last jump can be ruled out, and the time grows as the square.
     * If this is not 0, a jump there may miss its best place by one part in this many of a segment, and the
     * time stays linear. */
    size_t age_parts;
};

static inline double line_stiffness(const struct line *line, size_t i)
{
    return line->links ? line->lambda * line->links[i] : line->lambda;
}

/* One thread's working memory, and its last answer. */
struct line_solver {
    double cost;
    size_t jump_count;
    uint8_t *starts; /* 1 where a segment starts, but not at sample 0 */

    size_t *origins;
    double *stiffness;
    struct list candidates;
    size_t channels; /* of the candidates */
    struct job *job; /* if not null, gets progress, and can cancel */
};

enum { LINE_BYTES_A_SAMPLE = 1 + sizeof(size_t) + sizeof(double) };

/* For lines up to `length`. Call line_solver_free even after a failure. */
bool line_solver_init(struct line_solver *solver, size_t length);
void line_solver_free(struct line_solver *solver);

/* Sets the solver's answer. Fails without a message if memory runs out or the job is cancelled. */
ths_status line_find_jumps(struct line_solver *solver, const struct line *line);

/* The best x with the solver's jumps. x may be the line's samples. */
void line_fit(const struct line_solver *solver, const struct line *line, double *x);
