/* Choosing a signal's lambda and kappa from the signal. */
#pragma once

#include "signal/series.h"

struct question {
    double variance; /* of the noise, if it is known; else 0 */
    double guess;    /* at that variance; 0: from the steps */
    bool may_correlate, may_drift;
};

struct answer {
    double variance, correlation;
};

/* Sets the line's kappa, and its lambda if that is 0. If the signal may drift, `slopes` receives a first
 * guess for each channel. */
ths_status choose_prices(struct series *series, struct question question, struct answer *answer,
                         double *slopes, struct job *job);
