#include "signal/prices.h"

#include "model/model.h"
#include "signal/noise.h"
#include "signal/turns.h"

#include <math.h>

/* Of mu and the noise, against the largest sample: their squares must not leave double's range. */
#define LEAST_RATIO 1e-120

/* A flatter fit would take more stages, and would hide the jumps that the first threshold missed. */
#define FLATTEST_BCD_LAMBDA 1e4

/* In rows. A longer season that jumps explain about as well is a switch, whose jumps are wanted. */
#define LONGEST_SWITCHING_SEASON 12.5
#define ABOUT_AS_WELL 1.2

double given_variance(const struct fitting *self)
{
    return square(self->options->sigma / self->series.scales[0]) / self->series.top_weight;
}

/* The weights were divided by the largest, and so are the prices. */
static ths_status choose(struct fitting *self, struct chosen *chosen)
{
    struct givens givens = {given_variance(self), self->usual_variance,
                            self->options->lambda / self->series.top_weight, self->request.measures_noise,
                            self->request.slopes};
    return choose_model(&self->series, givens, chosen, &self->job);
}

static bool season_pays(const struct fitting *self, const struct chosen *with, const struct chosen *without)
{
    const struct season *season = &self->season;
    double log_n = log(line_known_samples(&self->series.line));
    bool is_switch = season->period > LONGEST_SWITCHING_SEASON &&
                     (double)without->explanation.jumps + 1 >= without->span / season->period &&
                     without->explanation.variance <= ABOUT_AS_WELL * with->explanation.variance;
    double price = (2 * (double)season->harmonics + 3) * log_n;
    return season->harmonics && !is_switch && with->explanation.score + price < without->explanation.score;
}

ths_status prices_choose_season(struct fitting *self)
{
    struct season *season = &self->season;
    struct series *series = &self->series;
    struct chosen with, without;
    season->is_given = self->options->period > 0;
    if (season->is_given) {
        season->period = self->options->period;
        TRY(check_between("the period, in rows,", season->period, 2,
                          series_time(series->times, series->line.length - 1) + 1, self->job.error));
        return season_start(season, series) ? THS_OK : FAIL_MEMORY(self->job.error);
    }
    if (self->request.seeks_season && !season_detect(series, &season->period))
        return FAIL_MEMORY(self->job.error);
    if (season->period == 0)
        return THS_OK;
    TRY(choose(self, &without));
    if (!season_start(season, series))
        return FAIL_MEMORY(self->job.error);
    TRY(choose(self, &with));
    if (!season_pays(self, &with, &without))
        season_return(season, series);
    return THS_OK;
}

static ths_status choose_from_data(struct fitting *self)
{
    struct series *series = &self->series;
    struct chosen chosen;
    TRY(choose(self, &chosen));
    self->explanation = chosen.explanation;
    self->trend.course = chosen.explanation.course;
    series->line.lambda = chosen.lambda;
    series->line.kappa = chosen.kappa;
    if (turns_are_sought(self))
        series->line.kappa = turns_jump_price(self);
    if (self->request.given_prices < 2) {
        self->numbers.sigma = sqrt(chosen.explanation.variance * series->top_weight) * series->scales[0];
        self->numbers.correlation = chosen.explanation.correlation;
    }
    return THS_OK;
}

ths_status prices_set(struct fitting *self)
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
        self->trend.course.level_wander = 1 / line->lambda;
    return check_lambda(model_from_prices(line->lambda, line->kappa), self->job.error);
}
