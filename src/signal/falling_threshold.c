#include "signal/falling_threshold.h"

#include "base/util.h"
#include "base/view.h"
#include "descent/bcd.h"
#include "descent/import.h"
#include "signal/prices.h"

#include <math.h>

#define FIRST_THRESHOLD 2.5 /* in deviations of the noise */
#define THRESHOLD_FACTOR 1.225
#define TOLERANCE 1e-9

enum { MAX_STEPS = 100000 };

/* lambda stays, and the threshold falls from 1, in the samples' present units, to `last_mu`. */
static ths_status descend(struct field *field, double lambda, double last_mu, struct job *job)
{
    struct stage whole = job->stage;
    int stages = (int)ceil(fmax(0, -log(last_mu) / log(THRESHOLD_FACTOR))) + 1;
    for (int stage = 0; stage < stages; stage++) {
        double mu = stage + 1 < stages ? pow(THRESHOLD_FACTOR, -stage) : last_mu;
        struct descent descent = {.solver = THS_SOLVER_CHOLMOD, .tol = TOLERANCE, .max_steps = MAX_STEPS};
        field->model = model_from_prices(lambda, lambda * square(mu));
        job->stage = stage_part(whole, (double)stage / stages, (stage + 1.0) / stages);
        bcd_threshold(field, job);
        TRY(bcd_run(field, &descent, job));
    }
    job->stage = whole;
    return THS_OK;
}

static ths_status smooth_row(struct field *field, const struct line *line, double *x, struct job *job)
{
    double mu = sqrt(line->kappa / line->lambda), unit = fmax(mu, FIRST_THRESHOLD * signal_noise(line, 0, x));
    size_t count = line->length * line->channels;
    ths_image row = {
        .data = x, .type = THS_TYPE_F64, .width = line->length, .height = 1, .channels = (int)line->channels};
    ths_image mask = {.data = (void *)line->weights,
                      .type = THS_TYPE_F64,
                      .width = line->length,
                      .height = 1,
                      .channels = 1};
    for (size_t i = 0; i < count; i++)
        x[i] = CLAMP(line->samples[i] / unit, -LARGEST_SAMPLE, LARGEST_SAMPLE);
    struct source source = source_of(&row, 0, row.channels, &mask, 1);
    struct survey survey;
    TRY(source_survey(&source, &survey, job));
    struct field_shape shape = {line->length, 1, row.channels, .weighted = survey.least_weight < 1,
                                .wide = true};
    TRY(field_init(field, shape, model_from_prices(line->lambda, 1), job->error));
    TRY(source_import(&source, survey, field, job));
    TRY(descend(field, line->lambda, mu / unit, job));
    field_get_row(field, PLANE_X, 0, x);
    for (size_t i = 0; i < count; i++)
        x[i] = fabs(line->samples[i] / unit) < LARGEST_SAMPLE ? x[i] * unit : line->samples[i];
    return THS_OK;
}

ths_status signal_descend(struct line_solver *answer, const struct line *line, double *x, struct job *job)
{
    struct field field = {0};
    ths_status status = smooth_row(&field, line, x, job);
    answer->jump_count = 0;
    for (size_t i = 0; status == THS_OK && i < line->length; i++)
        answer->jump_count += answer->starts[i] = i > 0 && field_is_cut(&field, i - 1, 0, RIGHT);
    field_free(&field);
    return status;
}
