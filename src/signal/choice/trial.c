#include "signal/choice/trial.h"

#include "signal/noise.h"
#include "signal/trend/likelihood.h"

#include <math.h>

/* The prices were chosen on synthetic signals, and the other constants by judgement.
 *
 * The lambda that stands for no wander is at most this. The limit is lower on several channels, where the
 * line solver's time grows with sqrt(lambda). */
#define FLATTEST_LAMBDA 1e8
#define FLATTEST_JOINT_LAMBDA 3e4

/* An explanation may have this many breaks for each sample. More would fit any data exactly, and explain
 * nothing. */
#define MOST_BREAKS 0.6
#define MOST_BREAKS_WITH_SLOPE 0.15
#define WORST_SCORE 1e100

/* A frequent jump costs DWELL_PRICE ln d variances, for d rows between jumps, but at least LEAST_PRICE. */
#define DWELL_PRICE 4.0
#define LEAST_PRICE 11.0

/* Up to this wander, in noise variances a step, the fit between jumps counts as level. */
#define LEVEL_WANDER 1e-3

/* These correlations between the noise of neighbouring samples are tried. */
static const double correlations[] = {0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9};

double flattest_lambda(const struct line *line)
{
    double most = line->channels > 1 ? FLATTEST_JOINT_LAMBDA : FLATTEST_LAMBDA;
    return CLAMP(10 * square((double)line->length), 1e4, most);
}

/* Noise that is not known to be white gets the further log n that the Bayesian criterion asks for a jump's
 * size. */
double price_of_jump(const struct selection *selection, double samples)
{
    return noise_price(samples, selection->excerpt.line.channels) +
           (selection->givens.may_correlate ? log(samples) : 0);
}

/* The price is that of each break of an explanation, in a signal of so many samples. Among level steps that
 * come often, one more is no surprise. Slopes get no such discount, or any curve would be a row of short
 * lines. */
static double price_of_break(const struct selection *selection, const struct explanation *explanation,
                             double samples)
{
    const struct line *line = &selection->excerpt.line;
    double usual = price_of_jump(selection, samples);
    if (explanation->dynamics.has_slope || explanation->dynamics.level_wander > LEVEL_WANDER)
        return usual;
    double dwell = (double)line->length / (double)MAX(explanation->jumps, 1);
    double of_channels = noise_price(samples, line->channels) - noise_price(samples, 1);
    return explanation->jumps > 1 ? fmin(usual, fmax(DWELL_PRICE * log(dwell), LEAST_PRICE) + of_channels)
                                  : usual;
}

double price_of_wander(const struct selection *selection)
{
    return log((double)selection->excerpt.line.length);
}

double trial_kappa(const struct selection *selection, const struct explanation *explanation, double samples)
{
    return price_of_break(selection, explanation, samples) * explanation->variance *
           correlation_length(explanation->correlation) / (double)selection->excerpt.line.channels;
}

void trial_score(const struct selection *selection, struct trial *trial, void *scratch)
{
    const struct line *line = &selection->excerpt.line;
    struct explanation *self = &trial->explanation;
    struct track track = {line, selection->excerpt.times, self->dynamics, trial->breaks};
    struct likelihood fit = likelihood_of(&track, self->correlation, scratch);
    size_t counts[JUMP_AND_KINK + 1] = {0};
    for (size_t row = 0; row < line->length; row++)
        if (trial->breaks[row])
            counts[trial->breaks[row]]++;
    self->jumps = counts[JUMP] + counts[JUMP_AND_KINK];
    double samples = (double)line->length, slopes = self->dynamics.has_slope,
           breaks = (double)(counts[JUMP] + counts[KINK]) + PRICE_OF_BOTH * (double)counts[JUMP_AND_KINK];
    self->variance = selection->givens.variance > 0
                         ? selection->givens.variance
                         : fmax(selection->least_variance / (1 - square(self->correlation)),
                                fit.misfit / fmax(1, samples - 1 - 2 * breaks - slopes));
    self->score =
        (double)line->channels *
            (fit.misfit / self->variance + (samples - 1) * log(self->variance) + fit.log_determinant) +
        breaks * price_of_break(selection, self, samples) + (slopes + (self->correlation > 0)) * log(samples);
    if (breaks > samples * (self->dynamics.has_slope ? MOST_BREAKS_WITH_SLOPE : MOST_BREAKS))
        self->score = WORST_SCORE;
}

void trial_correlate(const struct selection *selection, struct trial *trial, void *scratch)
{
    trial->explanation.correlation = 0;
    trial_score(selection, trial, scratch);
    double last_score = INFINITY;
    for (size_t i = 0; selection->givens.may_correlate && !selection->is_clean && i < COUNT(correlations);
         i++) {
        struct trial other = *trial;
        other.explanation.correlation = correlations[i];
        trial_score(selection, &other, scratch);
        if (other.explanation.score > last_score)
            break;
        last_score = other.explanation.score;
        if (last_score < trial->explanation.score)
            *trial = other;
    }
}
