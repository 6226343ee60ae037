/* The model is linear once the breaks are placed. So a break's gain is its squared size over that size's
 * variance, which gives the error. */
#include "signal/changes.h"

#include "base/alloc.h"
#include "signal/circle.h"
#include "signal/noise.h"
#include "signal/trend/likelihood.h"
#include "signal/trend/profile.h"

#include <math.h>

/* A 95% interval holds the rows that cost at most this many variances more than the best. For a change point,
 * the likelihood ratio's quantile is -2 ln(1 - sqrt(0.95)), which is rounded up here. */
#define INTERVAL_COST 7.4

struct change_context {
    const struct signal_fit *fitting;
    struct track track;
    unsigned kind;
    double variance;      /* This is the variance of a long mean, times the mean's length. */
    const double *slopes; /* The slopes are set only for kinks. */
};

/* The result is the part of the step to a row that the trend does not explain. */
static double step_to(const struct signal_fit *fitting, size_t row, size_t column)
{
    size_t channels = fitting->series.line.channels, at = row * channels + column;
    const double *x = fitting->series.x, *trend = fitting->trend.values;
    return x[at] - x[at - channels] - (trend ? trend[at] - trend[at - channels] : 0);
}

/* A slow jump's size is that of the whole ramp, whose steps are equal. */
static ths_change sides_of_jump(const struct signal_fit *fitting, size_t row, size_t column)
{
    const struct signal_series *series = &fitting->series;
    size_t first = row, last = row;
    double step = step_to(fitting, row, column), slack = fitting->numbers.slow_jumps ? 1e-6 * fabs(step) : 0;
    while (first > 1 && fabs(step_to(fitting, first - 1, column) - step) < slack)
        first--;
    while (last + 1 < series->line.length && fabs(step_to(fitting, last + 1, column) - step) < slack)
        last++;
    double size = step * (double)(last + 1 - first), after = series->x[last * series->line.channels + column];
    return (ths_change){.before = after - size, .after = after, .size = size};
}

static ths_change sides_of(const struct change_context *self, size_t row, size_t column)
{
    size_t channels = self->track.line->channels;
    if (self->kind == JUMP)
        return sides_of_jump(self->fitting, row, column);
    double before = self->slopes[(row - 1) * channels + column],
           after = self->slopes[row * channels + column];
    return (ths_change){.before = before, .after = after, .size = after - before};
}

static void to_callers_units(const struct change_context *self, size_t column, double start,
                             ths_change *change)
{
    const struct signal_series *series = &self->fitting->series;
    bool is_kink = self->kind == KINK;
    double scale = series->scales[column] / (is_kink ? series->time_step : 1),
           centre = is_kink ? 0 : series->centres[column];
    double modulo = is_kink ? 0 : self->fitting->options->modulo;
    change->before = circle_wrap(centre + scale * change->before, start, modulo);
    change->after = circle_wrap(centre + scale * change->after, start, modulo);
    change->size *= scale;
    change->error *= fabs(scale);
}

static void describe_each(const struct change_context *self, const struct evidence *evidence,
                          struct changes *changes)
{
    size_t channels = self->track.line->channels, count = changes->count;
    for (size_t i = 0; i < count; i++) {
        double squares = 0, score = evidence[i].gain / self->variance;
        for (size_t c = 0; c < channels; c++) {
            changes->items[c * count + i] = sides_of(self, evidence[i].row, c);
            squares += square(changes->items[c * count + i].size);
        }
        for (ths_change *change = changes->items + i; change < changes->items + channels * count;
             change += count) {
            change->row = evidence[i].row;
            change->earliest = evidence[i].earliest;
            change->latest = evidence[i].latest;
            change->score = score;
            change->error = score > 0 ? sqrt(squares / score) : INFINITY;
        }
    }
    for (size_t c = 0; c < channels; c++) {
        double start = circle_start(self->fitting->in, c, self->fitting->options->modulo);
        for (size_t i = 0; i < count; i++)
            to_callers_units(self, c, start, &changes->items[c * count + i]);
    }
}

static bool describe(struct change_context self, struct changes *changes)
{
    const struct line *line = self.track.line;
    changes->count = track_count(&self.track, self.kind);
    if (!changes->count)
        return true;
    changes->items = alloc_zeroed(changes->count, line->channels * sizeof *changes->items);
    struct evidence *evidence = alloc_bulk(changes->count, sizeof *evidence);
    double *slopes = self.kind == KINK ? alloc_bulk(line->length, line->channels * sizeof *slopes) : NULL;
    bool has_room = changes->items && evidence &&
                    profile_evidence(&self.track, self.kind, INTERVAL_COST * self.variance, evidence) &&
                    (self.kind == JUMP || (slopes && profile_slopes(&self.track, slopes)));
    self.slopes = slopes;
    if (has_room)
        describe_each(&self, evidence, changes);
    alloc_free(evidence);
    alloc_free(slopes);
    return has_room;
}

/* If the noise was not measured, its variance comes from the fit's cost. */
static bool find_variance(const struct signal_fit *fitting, const struct track *track, double *variance)
{
    const struct explanation *explanation = &fitting->explanation;
    *variance = explanation->variance * correlation_length(explanation->correlation);
    if (*variance > 0 || !fitting->solver.jump_count)
        return true;
    if (!profile_cost(track, variance))
        return false;
    double freedom = fmax(1, line_known_samples(track->line) - 1 - (double)fitting->solver.jump_count);
    *variance = fmax(*variance / freedom / (double)track->line->channels, 1e-300);
    return true;
}

bool changes_describe(const struct signal_fit *fitting, struct changes *jumps, struct changes *kinks)
{
    const struct signal_series *series = &fitting->series;
    struct change_context self = {fitting, trend_track(&fitting->trend, series), .kind = JUMP};
    self.track.dynamics.has_slope = fitting->trend.values;
    if (!find_variance(fitting, &self.track, &self.variance) || !describe(self, jumps))
        return false;
    self.kind = KINK;
    self.track.dynamics.has_slope = true;
    return describe(self, kinks);
}
