/* A trial is one explanation of the excerpt. With k breaks and the noise's variance s^2, its score is
 *
 *   misfit / s^2 + n log s^2 + log determinant + k price
 *
 * A slope, a wander and a correlation each cost a further log n. */
#pragma once

#include "signal/choice/excerpt.h"
#include "signal/choice/explanation.h"

struct selection {
    struct givens givens;
    struct signal_excerpt excerpt;
    double least_variance;
    bool is_clean; /* The white noise is no more than the rounding, so no correlation is tried. */
};

struct trial {
    struct explanation explanation;
    uint8_t *breaks; /* Each row of the excerpt has its JUMP and KINK bits. */
};

static inline bool givens_need_passes(struct givens givens)
{
    return givens.may_correlate || givens.slopes != SLOPES_NONE;
}

/* The flattest lambda stands for no wander, since its smoothing radius spans the line. */
double flattest_lambda(const struct line *line);

/* Both prices are in the units of a score. */
double price_of_jump(const struct selection *selection, double samples);
double price_of_wander(const struct selection *selection);

/* The result is the line solver's kappa, for a signal of this many samples. */
double trial_kappa(const struct selection *selection, const struct explanation *explanation, double samples);

/* Scoring sets the variance, the number of jumps and the score, without the price of a wander. `scratch`
 * holds likelihood_scratch_bytes. */
void trial_score(const struct selection *selection, struct trial *trial, void *scratch);

/* trial_correlate scores the trial at its likeliest correlation. */
void trial_correlate(const struct selection *selection, struct trial *trial, void *scratch);

/* Each function finds the best explanation of its kind, and takes the memory for the breaks from the
 * arena. */
ths_status choose_flat(struct selection *selection, struct trial *best, struct arena *arena, struct job *job);
ths_status choose_sloped(const struct selection *selection, const struct trial *flat, struct trial *best,
                         struct arena *arena, struct job *job);
