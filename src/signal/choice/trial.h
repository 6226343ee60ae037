/* One explanation of the excerpt, and its score. With k breaks and the noise's variance s^2 that is
 *
 *   misfit / s^2 + n log s^2 + log determinant + k price
 *
 * A slope, a wander and a correlation each cost a further log n. */
#pragma once

#include "signal/choice/excerpt.h"
#include "signal/choice/explanation.h"

struct contest {
    struct givens givens;
    struct excerpt excerpt;
    double least_variance;
    bool is_clean; /* white noise is found to be no more than the rounding, and so has no correlation */
};

struct trial {
    struct explanation explanation;
    uint8_t *breaks; /* for each row of the excerpt */
};

static inline bool givens_need_passes(struct givens givens)
{
    return givens.may_correlate || givens.slopes != SLOPES_NONE;
}

/* The lambda that stands for no wander: its radius spans the line. */
double flattest_lambda(const struct line *line);

/* In the units of a score. */
double price_of_jump(const struct contest *contest, double samples);
double price_of_wander(const struct contest *contest);

/* The line solver's kappa, in a signal of this many samples. */
double trial_kappa(const struct contest *contest, const struct explanation *explanation, double samples);

/* Sets the variance, the number of jumps and the score, apart from the price of wandering. `scratch` is the
 * likelihood's. */
void trial_score(const struct contest *contest, struct trial *trial, void *scratch);

/* The same with the likeliest correlation. */
void trial_correlate(const struct contest *contest, struct trial *trial, void *scratch);

/* Each finds the best explanation of its kind. Their breaks are taken from the arena. */
ths_status choose_flat(struct contest *contest, struct trial *best, struct arena *arena, struct job *job);
ths_status choose_sloped(const struct contest *contest, const struct trial *flat, struct trial *best,
                         struct arena *arena, struct job *job);
