/* One call's fit: season + trend + a level that may jump. */
#pragma once

#include "signal/choice/choice.h"
#include "signal/season/season.h"
#include "signal/trend/trend.h"

/* What the options ask for, with the defaults spelled out. */
struct request {
    int given_prices; /* of mu, alpha and lambda */
    bool drops_outliers, measures_noise, fits_ramps, seeks_season;
    enum slopes slopes;
};

struct fitting {
    const ths_matrix *in;
    const ths_signal_options *options;
    struct request request;
    struct job job;
    struct series series;
    struct season season;
    struct trend trend;
    struct line_solver solver;
    struct list outliers;
    double usual_variance;          /* 0 unless the stretches were weighed */
    struct explanation explanation; /* zeroed if nothing was chosen */
    ths_signal_result numbers;
};

/* Loads the series, and leaves the solver's jumps and the fit in series.x. The season is in neither the
 * samples nor the fit. */
ths_status fitting_run(struct fitting *self);
void fitting_free(struct fitting *self);
