/* A signal is fitted as season + trend + a level that may jump. The stages of one fit share this state. */
#pragma once

#include "signal/choice/choice.h"
#include "signal/season/season.h"
#include "signal/trend/trend.h"

/* A request is what the options ask for, with the defaults spelled out. */
struct fit_request {
    int given_prices; /* This many of mu, alpha and lambda are given. */
    bool is_level, drops_outliers, measures_noise, fits_ramps, seeks_season;
    enum slopes slopes;
};

struct signal_fit {
    const ths_matrix *in;
    const ths_signal_options *options;
    struct fit_request request;
    struct job job;
    struct signal_series series;
    struct season season;
    struct trend trend;
    struct line_solver solver;
    struct list outliers;
    double usual_variance; /* The median stretch has this variance. It is 0 unless stretches were weighed. */
    struct explanation explanation; /* The explanation is zeroed if no model was chosen. */
    struct chosen last_choice;      /* The choice from trying seasons is kept while valid, and then zeroed. */
    ths_signal_result numbers;
};

/* fitting_run loads the series, and leaves the jumps in the solver and the fit in series.x. The season is in
 * neither the samples nor the fit. */
ths_status fitting_run(struct signal_fit *self);
void fitting_free(struct signal_fit *self);
