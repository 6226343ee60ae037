/* What the stages of one fit share. */
#pragma once

#include "signal/choice/choice.h"
#include "signal/season/season.h"
#include "signal/trend/trend.h"

/* What the options ask for, with the defaults spelled out. */
struct request {
    int given_prices; /* of mu, alpha and lambda */
    bool is_level, drops_outliers, measures_noise, fits_ramps, seeks_season;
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
    struct chosen last_choice;      /* from trying seasons, while it still holds; else zeroed */
    ths_signal_result numbers;
};
