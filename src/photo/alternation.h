/* This loop serves for data that the model cannot take as they are: a JPEG's coefficients, or a blurred
 * picture. */
#pragma once

#include "base/job.h"

/* Both steps change one estimate. `fit` moves it towards the data, and `smooth` towards the model. Rounds
 * count from 0, and `fit` is called once more after the last. */
struct alternation {
    int rounds;
    ths_status (*fit)(void *context, int round, struct job *job);
    ths_status (*smooth)(void *context, int round, struct job *job);
    void *context;
};

/* Runs all rounds, and fills the job's stage. */
static inline ths_status alternate(struct alternation alternation, struct job *job)
{
    struct stage whole = job->stage;
    for (int round = 0; round < alternation.rounds; round++) {
        struct stage stage =
            stage_part(whole, (double)round / alternation.rounds, (round + 1.0) / alternation.rounds);
        job->stage = stage_part(stage, 0, 0);
        TRY(alternation.fit(alternation.context, round, job));
        job->stage = stage;
        TRY(alternation.smooth(alternation.context, round, job));
    }
    job->stage = stage_part(whole, 1, 1);
    return alternation.fit(alternation.context, alternation.rounds, job);
}
