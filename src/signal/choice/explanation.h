/* These types hold what is known of a signal, and the model that is chosen for it. */
#pragma once

#include "signal/trend/track.h"

/* The slope may be absent, steady, or free to wander and kink; each of these allows the ones before it.
 * SLOPES_BROKEN allows only straight lines between breaks. */
enum slopes { SLOPES_NONE, SLOPES_STEADY, SLOPES_ANY, SLOPES_BROKEN };

struct givens {
    double variance; /* The noise has this variance, or 0 if that is unknown. */
    double guess;    /* The variance is guessed at this value, or from the steps if this is 0. */
    double lambda;   /* lambda is 0 unless it is known. */
    bool may_correlate, is_level;
    enum slopes slopes;
};

struct explanation {
    struct dynamics dynamics;
    double variance, correlation;
    double score; /* The score is -2 log likelihood plus the prices, on an excerpt. */
    size_t jumps; /* The excerpt has this many jumps. */
};

struct chosen {
    struct explanation explanation;
    double lambda, kappa;
    double span; /* The excerpt covers this much time, in usual steps. */
};
