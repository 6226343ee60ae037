/* What is known of a signal, and the model that is chosen for it. */
#pragma once

#include "signal/trend/track.h"

/* What the slope may do. Each allows those before it, but the last allows only itself. */
enum slopes { SLOPES_NONE, SLOPES_STEADY, SLOPES_ANY, SLOPES_BROKEN };

struct givens {
    double variance; /* of the noise, if it is known; else 0 */
    double guess;    /* at that variance; 0: from the steps */
    double lambda;   /* 0 unless it is known */
    bool may_correlate, is_level;
    enum slopes slopes;
};

struct explanation {
    struct course course;
    double variance, correlation;
    double score; /* -2 log likelihood and the prices, on an excerpt */
    size_t jumps; /* in that excerpt */
};

struct chosen {
    struct explanation explanation;
    double lambda, kappa;
    double span; /* the time that the excerpt covers */
};
