#include "signal/prices.h"

#include "base/stats.h"
#include "model/model.h"
#include "signal/major_breaks.h"
#include "signal/noise.h"

#include <math.h>
#include <string.h>

/* lambda, and sqrt(kappa) over the largest sample, must exceed this, so that squares stay in double's range.
 * The constants below that name no data were set by judgement. */
#define LEAST_RATIO 1e-120

/* BCD's lambda is at most this unless given. A flatter fit would take more stages, and would hide the jumps
 * that the first threshold missed. */
#define FLATTEST_BCD_LAMBDA 1e4

/* A season of more rows than this is a switch, whose jumps are wanted, if jumps alone leave at most
 * ABOUT_AS_WELL times the variance that the season leaves. */
#define LONGEST_SWITCHING_SEASON 12.5
#define ABOUT_AS_WELL 1.2

/* A switch rests between its jumps. A fit that drifts by more noise variances than this in half a period
 * follows the season itself. On synthetic signals, switches reached 6, and sharp seasons over 4,000. */
#define MOST_SWITCH_DRIFT 25.0

/* One outlier in this many rows does not change the choice of a model. */
enum { ROWS_A_HARMLESS_OUTLIER = 20000 };

/* A period is an overtone of another if their ratio is this near to a whole number. */
#define OVERTONE_WITHIN 0.1

double given_variance(const struct signal_fit *self)
{
    return square(self->options->sigma / self->series.scales[0]) / self->series.top_weight;
}

/* The weights were divided by the largest, and so are the prices. */
static ths_status choose(struct signal_fit *self, struct chosen *chosen)
{
    struct givens givens = {
        given_variance(self),         self->usual_variance,   self->options->lambda / self->series.top_weight,
        self->request.measures_noise, self->request.is_level, self->request.slopes};
    return choose_model(&self->series, givens, chosen, &self->job);
}

/* Returns the variance, in noise variances, by which the fit between jumps may drift over so many rows. */
static double drift_over(struct dynamics dynamics, double rows)
{
    return dynamics.level_wander * rows + dynamics.slope_wander * pow(rows, 3) / 3;
}

static bool is_switch(double period, const struct chosen *without, double variance_with)
{
    const struct explanation *explanation = &without->explanation;
    bool jumps_each_cycle = (double)explanation->jumps + 1 >= without->span / period;
    bool rests_between = drift_over(explanation->dynamics, period / 2) <= MOST_SWITCH_DRIFT;
    return period > LONGEST_SWITCHING_SEASON && jumps_each_cycle && rests_between &&
           explanation->variance <= ABOUT_AS_WELL * variance_with;
}

/* A cycle costs ln n for each of a harmonic's two coefficients, and 3 ln n besides. */
static bool cycle_pays(const struct signal_fit *self, const struct chosen *with, const struct chosen *without)
{
    const struct cycle *cycle = &self->season.cycles[self->season.count - 1];
    double price = (2 * (double)cycle->harmonics + 3) * log(line_known_samples(&self->series.line));
    return cycle->harmonics && !is_switch(cycle->period, without, with->explanation.variance) &&
           with->explanation.score + price < without->explanation.score;
}

/* The shortest period is fitted first, since its moving average holds the other seasons. */
static ths_status add_given_seasons(struct signal_fit *self)
{
    struct signal_series *series = &self->series;
    double periods[THS_MOST_SEASONS] = {self->options->period};
    memcpy(periods + 1, self->options->more_periods, sizeof self->options->more_periods);
    for (size_t rank = 0; rank < COUNT(periods); rank++) {
        double period = select_rank(periods, COUNT(periods), rank);
        if (period == 0)
            continue;
        TRY(check_between("the period, in rows,", period, 2,
                          series_time(series->times, series->line.length - 1) + 1, self->job.error));
        if (!season_add(&self->season, series, period, true))
            return FAIL_MEMORY(self->job.error);
    }
    return THS_OK;
}

/* What a sharp pattern's harmonics leave is no season of its own. */
static bool is_overtone(const struct season *season, double period)
{
    for (size_t i = 0; i < season->count; i++) {
        double ratio = season->cycles[i].period / period;
        if (ratio > 0.5 && fabs(ratio - round(ratio)) < OVERTONE_WITHIN)
            return true;
    }
    return false;
}

/* No season can leave less than the noise between neighbours, so a switch is ruled out before any fit. */
static ths_status try_season(struct signal_fit *self, double period, bool *pays)
{
    struct signal_series *series = &self->series;
    struct chosen with, *without = &self->last_choice;
    *pays = false;
    if (!self->season.count)
        TRY(choose(self, without));
    if (is_switch(period, without, square(noise_of_all_steps(&series->line, series->x).deviation)))
        return THS_OK;
    if (!season_add(&self->season, series, period, false))
        return FAIL_MEMORY(self->job.error);
    TRY(choose(self, &with));
    *pays = cycle_pays(self, &with, without);
    if (*pays)
        *without = with;
    else
        season_take_back(&self->season, series);
    return THS_OK;
}

static ths_status add_seasons_that_pay(struct signal_fit *self)
{
    for (bool pays = true; pays && self->season.count < THS_MOST_SEASONS;) {
        double period;
        if (!season_detect(&self->series, &period))
            return FAIL_MEMORY(self->job.error);
        if (period == 0 || is_overtone(&self->season, period))
            break;
        TRY(try_season(self, period, &pays));
    }
    return THS_OK;
}

ths_status prices_choose_season(struct signal_fit *self)
{
    if (self->options->period > 0)
        return add_given_seasons(self);
    return self->request.seeks_season ? add_seasons_that_pay(self) : THS_OK;
}

static ths_status choose_from_data(struct signal_fit *self)
{
    struct signal_series *series = &self->series;
    struct chosen chosen = self->last_choice;
    bool is_weighed_alike = self->numbers.sigma_ratio == 1 &&
                            self->outliers.count * ROWS_A_HARMLESS_OUTLIER <= series->line.length;
    if (!(chosen.kappa > 0 && is_weighed_alike))
        TRY(choose(self, &chosen));
    self->last_choice = (struct chosen){0};
    self->explanation = chosen.explanation;
    self->trend.dynamics = chosen.explanation.dynamics;
    series->line.lambda = chosen.lambda;
    series->line.kappa = chosen.kappa;
    if (major_breaks_are_sought(self))
        series->line.kappa = major_breaks_jump_price(self);
    if (self->request.given_prices < 2) {
        self->numbers.sigma = sqrt(chosen.explanation.variance * series->top_weight) * series->scales[0];
        self->numbers.correlation = chosen.explanation.correlation;
    }
    return THS_OK;
}

ths_status prices_set(struct signal_fit *self)
{
    const ths_signal_options *options = self->options;
    struct line *line = &self->series.line;
    double scale = self->series.scales[0], top_weight = self->series.top_weight, mu = options->mu / scale;
    line->lambda = options->lambda / top_weight;
    if (self->request.given_prices < 2 || self->request.slopes != SLOPES_NONE)
        TRY(choose_from_data(self));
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
        return FAIL(self->job.error, THS_ERROR_ARGUMENT,
                    "mu and alpha are out of all proportion to the signal");
    if (self->request.given_prices)
        self->trend.dynamics.level_wander = 1 / line->lambda;
    return check_lambda(model_from_prices(line->lambda, line->kappa), self->job.error);
}
