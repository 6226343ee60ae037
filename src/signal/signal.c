/* ths_smooth_signal: weigh the samples, choose the prices, find the jumps, and fit. */
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "model/model.h"
#include "signal/choice.h"
#include "signal/drift.h"
#include "signal/falling_threshold.h"
#include "signal/outliers.h"
#include "signal/ramps.h"
#include "signal/result.h"
#include "signal/stretches.h"

#include <math.h>

enum { SAMPLES_A_THREAD = 2000, PRICE_BISECTIONS = 12, MOST_ROUNDS = 4 };

/* Of mu and the noise, against the largest sample: their squares must not leave double's range. */
#define LEAST_RATIO 1e-120

/* A flatter fit would take more stages, and would hide the jumps that the first threshold missed. */
#define FLATTEST_BCD_LAMBDA 1e4

/* What the options ask for, with the defaults spelled out. */
struct wishes {
    int given; /* of mu, alpha and lambda */
    bool drops_outliers, measures_noise, fits_shapes;
};

struct run {
    const ths_signal_options *options;
    struct wishes wishes;
    struct job job;
    struct series series;
    struct line_solver solver;
    struct list outliers;
    struct drift drift;
    double usual_variance; /* 0 unless the stretches were weighed */
    ths_signal_result numbers;
};

void ths_signal_options_init(ths_signal_options *options)
{
    *options = (ths_signal_options){.min_length = 1, .max_jumps = SIZE_MAX};
}

static ths_status check_call(const ths_matrix *in, const ths_matrix *out, const ths_signal_options *options,
                             ths_error *error)
{
    if (!in || !out || !in->data || !out->data || !in->rows || !in->columns)
        return FAIL(error, THS_ERROR_ARGUMENT, "the signal is empty");
    if (in->rows != out->rows || in->columns != out->columns)
        return FAIL(error, THS_ERROR_ARGUMENT, "the output must have the input's shape");
    TRY(matrix_check(in, "signal", error));
    TRY(matrix_check_output(out, error));
    TRY(check_between("mu", options->mu, 0, 1e150, error));
    TRY(check_between("alpha", options->alpha, 0, 1e300, error));
    TRY(check_between("lambda", options->lambda, 0, MAX_LAMBDA, error));
    TRY(check_between("sigma", options->sigma, 0, 1e150, error));
    TRY(check_between("method", options->method, THS_METHOD_EXACT, THS_METHOD_BCD, error));
    if (options->mu > 0 && options->alpha > 0 && options->lambda > 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "give at most two of mu, alpha and lambda");
    TRY(check_between("outliers", options->outliers, THS_OUTLIERS_AUTO, THS_OUTLIERS_KEEP, error));
    TRY(check_between("noise", options->noise, THS_NOISE_AUTO, THS_NOISE_WHITE, error));
    if (options->method == THS_METHOD_BCD && options->min_length > 1)
        return FAIL(error, THS_ERROR_ARGUMENT, "a minimum length needs the exact method");
    for (size_t i = 0; options->weights && i < in->rows; i++)
        TRY(check_between("a weight", options->weights[i], 0, 1e100, error));
    return THS_OK;
}

static struct wishes wishes_of(const ths_signal_options *options)
{
    int given = (options->mu > 0) + (options->alpha > 0) + (options->lambda > 0);
    bool knows_noise = given || options->sigma > 0;
    return (struct wishes){
        .given = given,
        .drops_outliers =
            options->outliers == THS_OUTLIERS_AUTO ? !given : options->outliers == THS_OUTLIERS_DROP,
        .measures_noise =
            options->noise == THS_NOISE_AUTO ? !knows_noise : options->noise == THS_NOISE_MEASURED,
        .fits_shapes = !given || options->noise == THS_NOISE_MEASURED};
}

/* The samples and the fit, and up to five more values for each row. */
static ths_status load(struct run *run, const ths_matrix *in)
{
    double row_bytes = (2 * (double)in->columns + 5) * sizeof(double) + LINE_BYTES_A_SAMPLE;
    TRY(job_check_memory(&run->job, size_from((double)in->rows * row_bytes)));
    struct series *series = &run->series;
    TRY(series_load(series, in, run->options, run->job.error));
    run->drift = (struct drift){series->times, arena_take(&series->arena, in->columns, sizeof(double)),
                                arena_take(&series->arena, in->rows, sizeof(double))};
    if (series->arena.failed || !line_solver_init(&run->solver, in->rows))
        return FAIL_MEMORY(run->job.error);
    run->solver.job = &run->job;
    return THS_OK;
}

/* 0 if it is unknown. */
static double given_variance(const struct run *run)
{
    return square(run->options->sigma / run->series.scales[0]) / run->series.top_weight;
}

static bool weigh_samples(struct run *run)
{
    struct series *series = &run->series;
    double *variances = run->drift.scratch;
    if (!run->wishes.drops_outliers && !run->wishes.measures_noise)
        return true;
    if (!stretches_measure(series, variances))
        return false;
    for (size_t i = 0; !run->wishes.measures_noise && given_variance(run) > 0 && i < series->line.length; i++)
        variances[i] = given_variance(run);
    if (run->wishes.drops_outliers && !outliers_find(series, variances, &run->outliers))
        return false;
    if (run->wishes.measures_noise &&
        !stretches_weigh(series, variances, &run->usual_variance, &run->numbers.sigma_ratio))
        return false;
    outliers_leave_out(series, &run->outliers);
    return true;
}

static ths_status choose_from_data(struct run *run)
{
    struct series *series = &run->series;
    struct question question = {given_variance(run), run->usual_variance, run->wishes.measures_noise,
                                run->wishes.fits_shapes};
    struct answer answer;
    TRY(choose_prices(series, question, &answer, run->drift.slopes, &run->job));
    drift_add(&run->drift, &series->line, -1, series->samples);
    run->numbers.sigma = sqrt(answer.variance * series->top_weight) * series->scales[0];
    run->numbers.correlation = answer.correlation;
    return THS_OK;
}

/* The weights were divided by the largest, and so are the prices. */
static ths_status set_prices(struct run *run)
{
    const ths_signal_options *options = run->options;
    struct line *line = &run->series.line;
    double scale = run->series.scales[0], top_weight = run->series.top_weight, mu = options->mu / scale;
    line->lambda = options->lambda / top_weight;
    if (run->wishes.given < 2)
        TRY(choose_from_data(run));
    if (options->method == THS_METHOD_BCD && !(options->lambda > 0))
        line->lambda = fmin(line->lambda, FLATTEST_BCD_LAMBDA);
    if (options->alpha > 0)
        line->kappa = 2 / options->alpha / scale / scale / top_weight;
    if (mu > 0 && options->lambda > 0)
        line->kappa = line->lambda * square(mu);
    else if (mu > 0)
        line->lambda = line->kappa / square(mu);
    if (!(sqrt(line->kappa) > LEAST_RATIO && sqrt(line->kappa) < 1 / LEAST_RATIO &&
          line->lambda > LEAST_RATIO))
        return FAIL(run->job.error, THS_ERROR_ARGUMENT,
                    "mu and alpha are out of all proportion to the signal");
    return check_lambda(model_from_prices(line->lambda, line->kappa), run->job.error);
}

static ths_status solve(struct run *run)
{
    const struct series *series = &run->series;
    if (run->options->method == THS_METHOD_BCD)
        return signal_descend(&run->solver, &series->line, !run->wishes.given, series->x, &run->job);
    ths_status status = line_find_jumps(&run->solver, &series->line);
    return status == THS_ERROR_MEMORY ? FAIL_MEMORY(run->job.error) : status;
}

/* The jumps take turns with the outliers and the drift, until those stay. */
static ths_status find_jumps(struct run *run)
{
    struct series *series = &run->series;
    for (int round = 1;; round++) {
        TRY(solve(run));
        if (round == MOST_ROUNDS)
            return THS_OK;
        bool has_changed = run->wishes.fits_shapes &&
                           drift_update(&run->drift, &run->solver, &series->line, series->samples);
        if (run->outliers.count) {
            line_fit(&run->solver, &series->line, series->x);
            has_changed |= outliers_review(series, &run->outliers);
        }
        if (!has_changed)
            return THS_OK;
    }
}

/* Raises kappa by ever larger factors until few enough jumps remain, and then lowers it as far as that holds.
 */
static ths_status limit_jumps(struct run *run)
{
    double *kappa = &run->series.line.kappa, low = *kappa, factor = 4;
    if (run->solver.jump_count <= run->options->max_jumps)
        return THS_OK;
    while (run->solver.jump_count > run->options->max_jumps) {
        low = *kappa;
        *kappa *= factor;
        factor *= 4;
        TRY(solve(run));
    }
    double high = *kappa;
    for (int i = 0; i < PRICE_BISECTIONS && run->solver.jump_count != run->options->max_jumps; i++) {
        *kappa = sqrt(low) * sqrt(high);
        TRY(solve(run));
        *(run->solver.jump_count > run->options->max_jumps ? &low : &high) = *kappa;
    }
    if (*kappa == high)
        return THS_OK;
    *kappa = high;
    return solve(run);
}

static double energy_of(const struct line *line, const double *x)
{
    double energy = 0, channels = (double)line->channels, mu = sqrt(line->kappa / line->lambda);
    for (size_t i = 0; i < line->length; i++) {
        double error = 0, step = 0;
        for (size_t at = i * line->channels; at < (i + 1) * line->channels; at++) {
            error += square(x[at] - line->samples[at]);
            step += i ? square(x[at] - x[at - line->channels]) : 0;
        }
        energy += line->weights[i] * error / (channels * line->kappa) +
                  ths_penalty(sqrt(step / channels * line_stiffness(line, i) / line->lambda), mu);
    }
    return energy;
}

static void fit(struct run *run)
{
    const struct series *series = &run->series;
    const struct line *line = &series->line;
    struct model model = model_from_prices(line->lambda, line->kappa);
    line_fit(&run->solver, line, series->x);

    /* A minimum length holds the jumps where they are. */
    bool may_move_jumps = line->min_length <= 1;
    if (may_move_jumps && run->outliers.count) {
        outliers_take_sides(series, &run->outliers, run->solver.starts);
        line_fit(&run->solver, line, series->x);
    }
    run->numbers.mu = model.mu * series->scales[0];
    run->numbers.alpha = model.alpha / series->scales[0] / series->scales[0] / series->top_weight;
    run->numbers.energy = energy_of(line, series->x);
    run->numbers.missing = series->missing;
    if (may_move_jumps && run->wishes.fits_shapes)
        run->numbers.slow_jumps = ramps_fit(series, &run->solver);
    drift_add(&run->drift, line, 1, series->samples);
    drift_add(&run->drift, line, 1, series->x);
}

static ths_status smooth(struct run *run, const ths_matrix *in, const ths_matrix *out,
                         ths_signal_result **result)
{
    const struct series *series = &run->series;
    TRY(load(run, in));
    if (!weigh_samples(run))
        return FAIL_MEMORY(run->job.error);
    run->job.stage = (struct stage){0, 0.4};
    TRY(set_prices(run));
    run->job.stage = (struct stage){0.4, 0.95};
    TRY(find_jumps(run));
    TRY(limit_jumps(run));
    fit(run);
    run->job.stage = (struct stage){0.95, 1};
    TRY(job_progress(&run->job, 1));
    for (size_t i = 0; i < in->rows; i++)
        for (size_t c = 0; c < in->columns; c++)
            *matrix_at(out, i, c) = series->centres[c] + series->scales[c] * series->x[i * in->columns + c];
    if (result)
        *result = result_make(run->numbers, series, &run->solver, &run->outliers, run->drift.slopes);
    return !result || *result ? THS_OK : FAIL_MEMORY(run->job.error);
}

ths_status ths_smooth_signal(const ths_matrix *in, const ths_matrix *out, const ths_signal_options *options,
                             ths_signal_result **result, ths_error *error)
{
    ths_signal_options defaults;
    ths_signal_options_init(&defaults);
    struct run run = {.options = options ? options : &defaults, .numbers = {.sigma = NAN, .sigma_ratio = 1}};
    if (result)
        *result = NULL;
    TRY(check_call(in, out, run.options, error));
    run.wishes = wishes_of(run.options);
    ths_status status = job_open(&run.job, &run.options->control, in->rows / SAMPLES_A_THREAD, error);
    if (status == THS_OK)
        status = smooth(&run, in, out, result);
    job_close(&run.job);
    line_solver_free(&run.solver);
    list_free(&run.outliers);
    arena_free(&run.series.arena);
    return status;
}
