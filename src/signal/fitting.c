/* A fit weighs the samples, chooses the prices, finds the jumps, and solves for x. */
#include "signal/fitting.h"

#include "base/alloc.h"
#include "model/model.h"
#include "signal/falling_threshold.h"
#include "signal/held.h"
#include "signal/major_breaks.h"
#include "signal/noise.h"
#include "signal/outliers.h"
#include "signal/prices.h"
#include "signal/ramps.h"
#include "signal/stretches.h"
#include "signal/trend/profile.h"

#include <math.h>

/* These limits on the loops of limit_jumps, find_jumps and run_rounds bound the time, by judgement. */
enum { PRICE_BISECTIONS = 12, MOST_ITERATIONS = 4, MOST_ROUNDS = 3 };

/* Given prices get fine age_parts in the line solver. Prices from the data leave only noise between the
 * jumps, which the solver handles exactly even with coarse parts. */
enum { FINE_AGE_PARTS = 16, COARSE_AGE_PARTS = 4 };

static ths_status load_series(struct signal_fit *self)
{
    arena_free(&self->series.arena);
    TRY(series_load(&self->series, self->in, self->options, self->job.error));
    if (self->request.measures_noise)
        self->numbers.held = held_leave_out(&self->series);
    self->series.least_variance = square(noise_of_all_steps(&self->series.line, self->series.x).floor);
    self->series.line.age_parts = self->request.given_prices ? FINE_AGE_PARTS : COARSE_AGE_PARTS;
    return THS_OK;
}

/* Each row needs memory for the samples, the fit, the trend, each season, the seasons' sum twice, and five
 * more values. */
static ths_status load(struct signal_fit *self)
{
    const ths_matrix *in = self->in;
    double row_bytes = ((5 + THS_MOST_SEASONS) * (double)in->columns + 5) * sizeof(double) +
                       LINE_BYTES_A_SAMPLE + (double)profile_bytes_a_row(in->columns);
    TRY(job_check_memory(&self->job, size_from((double)in->rows * row_bytes)));
    TRY(load_series(self));
    self->trend.breaks = alloc_zeroed(in->rows, 1);
    if (!line_solver_init(&self->solver, in->rows) || !self->trend.breaks)
        return FAIL_MEMORY(self->job.error);
    self->solver.job = &self->job;
    return THS_OK;
}

static bool weigh_by(struct signal_fit *self, double *variances)
{
    struct signal_series *series = &self->series;
    if (!stretches_measure(series, variances))
        return false;
    for (size_t i = 0; !self->request.measures_noise && given_variance(self) > 0 && i < series->line.length;
         i++)
        variances[i] = given_variance(self);

    /* A trend that follows the samples closely leaves less than the noise. */
    double least = self->trend.dynamics.slope_wander > 0 ? self->explanation.variance : 0;
    self->outliers.count = 0;
    if (self->request.drops_outliers && !outliers_find(series, variances, least, &self->outliers))
        return false;
    if (self->request.measures_noise &&
        !stretches_weigh(series, variances, &self->usual_variance, &self->numbers.sigma_ratio))
        return false;
    outliers_leave_out(series, &self->outliers);
    return true;
}

static bool weigh_samples(struct signal_fit *self)
{
    if (!self->request.drops_outliers && !self->request.measures_noise)
        return true;
    double *variances = alloc_bulk(self->series.line.length, sizeof *variances);
    bool has_room = variances && weigh_by(self, variances);
    alloc_free(variances);
    return has_room;
}

static ths_status solve(struct signal_fit *self)
{
    const struct signal_series *series = &self->series;
    if (self->options->method == THS_METHOD_BCD)
        return signal_descend(&self->solver, &series->line, !self->request.given_prices, series->x,
                              &self->job);
    ths_status status = line_find_jumps(&self->solver, &series->line);
    return status == THS_ERROR_MEMORY ? FAIL_MEMORY(self->job.error) : status;
}

/* The search for jumps alternates with updates of the outliers, the season and the trend, until those settle.
 * A season has settled if it gains under a quarter of a jump's price. */
static ths_status find_jumps(struct signal_fit *self)
{
    struct signal_series *series = &self->series;
    for (int iteration = 1;; iteration++) {
        TRY(solve(self));
        if (iteration == MOST_ITERATIONS)
            return THS_OK;
        if (self->outliers.count || self->season.values)
            line_fit(&self->solver, &series->line, series->x);
        bool has_changed = outliers_review(series, &self->outliers);
        if (self->season.values)
            has_changed |= season_follow(&self->season, series, self->trend.values) > series->line.kappa / 4;
        if (!trend_follow(&self->trend, series, self->solver.starts, &has_changed))
            return FAIL_MEMORY(self->job.error);
        if (!has_changed)
            return THS_OK;
    }
}

/* The noise is measured without the last round's season and trend. */
static ths_status run_round(struct signal_fit *self, struct stage stage)
{
    struct signal_series *series = &self->series;
    if (!weigh_samples(self))
        return FAIL_MEMORY(self->job.error);
    trend_return(&self->trend, series);
    self->job.stage = stage_part(stage, 0, 0.4);
    TRY(prices_set(self));
    memset(self->trend.breaks, 0, series->line.length);
    if (self->trend.dynamics.has_slope &&
        !trend_find(&self->trend, series, self->request.slopes == SLOPES_STEADY ? JUMP : JUMP_AND_KINK))
        return FAIL_MEMORY(self->job.error);
    self->job.stage = stage_part(stage, 0.4, 1);
    return find_jumps(self);
}

/* Changes of slope pass for changes of the noise, until the trend is known. */
static ths_status run_rounds(struct signal_fit *self)
{
    struct signal_series *series = &self->series;
    for (int round = 1;; round++) {
        TRY(run_round(self, (struct stage){1 - ldexp(1.8, -round), 1 - ldexp(0.9, -round)}));
        bool has_doubtful_noise =
            self->numbers.sigma_ratio > 1 && (self->trend.values || self->season.values);
        if (round == MOST_ROUNDS || !has_doubtful_noise)
            return THS_OK;
        TRY(load_series(self));
        series_add(series, series->samples, -1, self->season.values);
        series_add(series, series->samples, -1, self->trend.values);
    }
}

/* kappa rises by ever larger factors until few enough jumps remain. Bisection then lowers kappa as far as the
 * limit allows. */
static ths_status limit_jumps(struct signal_fit *self)
{
    double *kappa = &self->series.line.kappa, low = *kappa, factor = 4;
    if (self->solver.jump_count <= self->options->max_jumps)
        return THS_OK;
    while (self->solver.jump_count > self->options->max_jumps) {
        low = *kappa;
        *kappa *= factor;
        factor *= 4;
        TRY(solve(self));
    }
    double high = *kappa;
    for (int i = 0; i < PRICE_BISECTIONS && self->solver.jump_count != self->options->max_jumps; i++) {
        *kappa = sqrt(low) * sqrt(high);
        TRY(solve(self));
        *(self->solver.jump_count > self->options->max_jumps ? &low : &high) = *kappa;
    }
    if (*kappa == high)
        return THS_OK;
    *kappa = high;
    return solve(self);
}

/* A slope that was chosen among many jumps would run away once most of them are dropped. */
static ths_status drop_slope_if_jumps_must_go(struct signal_fit *self)
{
    bool has_chosen_slope = self->request.slopes == SLOPES_ANY && self->trend.dynamics.has_slope;
    if (!has_chosen_slope || self->solver.jump_count <= self->options->max_jumps)
        return THS_OK;
    self->request.slopes = SLOPES_NONE;
    return run_round(self, self->job.stage);
}

static bool add_major_breaks(struct signal_fit *self)
{
    struct signal_series *series = &self->series;
    line_fit(&self->solver, &series->line, series->x);
    series_add(series, series->x, 1, self->trend.values);
    series_add(series, series->samples, 1, self->trend.values);
    trend_take_jumps(&self->trend, self->solver.starts, series->line.length);
    if (!major_breaks_add(self))
        return false;
    series_add(series, series->samples, -1, self->trend.values);
    for (size_t row = 0; row < series->line.length; row++)
        self->solver.starts[row] = self->trend.breaks[row] & JUMP;
    struct track track = trend_track(&self->trend, series);
    self->solver.jump_count = track_count(&track, JUMP);
    return true;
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

static void fit(struct signal_fit *self)
{
    const struct signal_series *series = &self->series;
    const struct line *line = &series->line;
    struct model model = model_from_prices(line->lambda, line->kappa);
    line_fit(&self->solver, line, series->x);

    /* A minimum length holds the jumps where they are. */
    bool may_move_jumps = line->min_length <= 1;
    if (may_move_jumps && self->outliers.count) {
        outliers_take_sides(series, &self->outliers, self->solver.starts);
        line_fit(&self->solver, line, series->x);
    }
    self->numbers.mu = model.mu * series->scales[0];
    self->numbers.alpha = model.alpha / series->scales[0] / series->scales[0] / series->top_weight;
    self->numbers.energy = energy_of(line, series->x);
    self->numbers.missing = series->missing;
    if (may_move_jumps && self->request.fits_ramps)
        self->numbers.slow_jumps = ramps_fit(series, &self->solver);
    series_add(series, series->samples, 1, self->trend.values);
    series_add(series, series->x, 1, self->trend.values);
    trend_take_jumps(&self->trend, self->solver.starts, line->length);
}

ths_status fitting_run(struct signal_fit *self)
{
    TRY(load(self));
    self->job.stage = (struct stage){0, 0};
    TRY(prices_choose_season(self));
    TRY(run_rounds(self));
    self->job.stage = (struct stage){0.9, 0.9};
    TRY(drop_slope_if_jumps_must_go(self));
    TRY(limit_jumps(self));
    if (major_breaks_are_sought(self) && !add_major_breaks(self))
        return FAIL_MEMORY(self->job.error);
    if (self->request.is_level) /* The search for jumps could not afford so large a lambda. */
        self->series.line.lambda = MAX_LAMBDA / fmax(self->series.top_weight, 1);
    fit(self);
    return THS_OK;
}

void fitting_free(struct signal_fit *self)
{
    line_solver_free(&self->solver);
    list_free(&self->outliers);
    season_free(&self->season);
    alloc_free(self->trend.values);
    alloc_free(self->trend.breaks);
    arena_free(&self->series.arena);
}
