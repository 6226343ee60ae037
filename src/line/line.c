/* A candidate is a place for the last jump. Its cost, as a function of the last value x, is a |x - m|^2 + c.
 *
 * A candidate is dropped once it can be the best for no x. Its best path to x is linear in x, so a value that
 * is ruled out at one sample carries forward to the next. Two tests rule values out:
 *
 * 1. A path that costs more than a jump from the best path loses to that jump. The box holds the values that
 * have passed this test at every sample.
 * 2. A jump to a value that an older path reaches for less loses to that path. The beaten ball holds such
 * values. */
#include "line/line.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

enum { SAMPLES_A_REPORT = 1 << 14 };

/* Up to this lambda, beaten balls alone soon drop a candidate, and boxes cost more time than they save. The
 * limit was tuned with line splitting on pictures, and changes only the time. */
enum { LEAST_BOXED_LAMBDA = 300 };

/* The candidates are thinned when there are more than this many for each of the line's age_parts. The limit
 * was set by judgement, between exactness and time. */
enum { CANDIDATES_A_PART = 32 };

struct candidate_axis {
    double m, low, high, beaten_centre;
};

struct candidate {
    double a, c, beaten_radius;
    size_t start;
    size_t expiry; /* At this length a better path is long enough to take over. SIZE_MAX means never. */
    struct candidate_axis axes[];
};

/* The best candidate is the cheapest whose segment is long enough to end here. */
struct best {
    double c;
    size_t index;
};

bool line_solver_init(struct line_solver *solver, size_t length)
{
    *solver = (struct line_solver){.starts = alloc_bulk(length, 1),
                                   .origins = alloc_bulk(length, sizeof(size_t)),
                                   .stiffness = alloc_bulk(length, sizeof(double))};
    return solver->starts && solver->origins && solver->stiffness;
}

void line_solver_free(struct line_solver *solver)
{
    alloc_free(solver->starts);
    alloc_free(solver->origins);
    alloc_free(solver->stiffness);
    list_free(&solver->candidates);
}

INLINE size_t candidate_size(size_t channels)
{
    return sizeof(struct candidate) + channels * sizeof(struct candidate_axis);
}

INLINE struct candidate *candidate_at(const struct line_solver *solver, size_t index, size_t channels)
{
    return (struct candidate *)((char *)solver->candidates.items + index * candidate_size(channels));
}

/* The beaten ball is stretched round m. The result tells whether the ball of this squared radius round m
 * reaches out of the beaten ball: r + d > R, tested without roots. */
INLINE bool leaves_beaten_ball(struct candidate *self, double stretch, double radius_squared, size_t channels)
{
    double distance = 0;
    for (size_t c = 0; c < channels; c++) {
        double offset = stretch * (self->axes[c].beaten_centre - self->axes[c].m);
        self->axes[c].beaten_centre = self->axes[c].m + offset;
        distance += square(offset);
    }
    self->beaten_radius *= stretch;
    double slack = square(self->beaten_radius) - radius_squared - distance;
    return !((slack > 0) & (square(slack) > 4 * radius_squared * distance));
}

/* The box is stretched, and cut to the ball. The result tells whether any of the box is left outside the
 * beaten ball. */
INLINE bool shrink_box(struct candidate *self, double stretch, double radius, size_t channels)
{
    double corner = 0;
    bool empty = false;
    for (size_t c = 0; c < channels; c++) {
        struct candidate_axis *axis = &self->axes[c];
        double low = stretch * (axis->low - axis->m), high = stretch * (axis->high - axis->m);
        axis->low = axis->m + MAX(low, -radius);
        axis->high = axis->m + MIN(high, radius);
        empty |= axis->low > axis->high;
        corner += square(MAX(axis->high - axis->beaten_centre, axis->beaten_centre - axis->low));
    }
    return !(empty | (corner < square(self->beaten_radius)));
}

/* On one channel, balls that overlap make one larger ball. */
INLINE void widen_beaten_ball(struct candidate *young, double m, double radius)
{
    double centre = young->axes[0].beaten_centre, reach = young->beaten_radius;
    double low = MIN(centre - reach, m - radius), high = MAX(centre + reach, m + radius);
    if (fabs(m - centre) < reach + radius) {
        young->axes[0].beaten_centre = (low + high) / 2;
        young->beaten_radius = (high - low) / 2;
    }
}

/* A candidate crosses one link. The result tells whether the candidate can still be the best for some x. */
INLINE bool cross_link(struct candidate *self, struct candidate *young, double limit, double softness,
                       size_t channels, bool boxed)
{
    double stretch = 1 + self->a * softness, radius_squared = (limit - self->c) * (1 / self->a + softness);
    self->a /= stretch;
    bool alive = leaves_beaten_ball(self, stretch, radius_squared, channels) & (radius_squared >= 0);
    if (!boxed || !alive)
        return alive;
    double radius = sqrt(radius_squared);
    if (channels == 1 && limit < INFINITY)
        widen_beaten_ball(young, self->axes[0].m, radius);
    return shrink_box(self, stretch, radius, channels);
}

INLINE void add_sample(struct candidate *self, const double *sample, double weight, size_t channels)
{
    double share = weight / (self->a + weight), error = 0;
    for (size_t c = 0; c < channels; c++) {
        double difference = sample[c] - self->axes[c].m;
        error += square(difference);
        self->axes[c].m += share * difference;
    }
    self->c += self->a * share * error;
    self->a += weight;
}

INLINE void start_candidate(struct candidate *self, size_t start, double cost, const double *sample,
                            double weight, size_t channels)
{
    self->a = weight;
    self->c = cost;
    self->start = start;
    self->expiry = SIZE_MAX;
    for (size_t c = 0; c < channels; c++)
        self->axes[c] = (struct candidate_axis){sample[c], -INFINITY, INFINITY, self->axes[c].beaten_centre};
}

/* All candidates take in sample i, and a jump from the best one joins them. The list must have room for one
 * more. */
INLINE struct best advance(struct line_solver *solver, const struct line *line, size_t i, struct best best,
                           size_t channels, bool boxed)
{
    const double *sample = line->samples + i * channels;
    double weight = line->weights[i], softness = 1 / line_stiffness(line, i),
           kappa = line->kappa * (double)channels;
    double limit = weight > 0 ? best.c + kappa : INFINITY;
    size_t count = solver->candidates.count, kept = 0;
    struct candidate *young = candidate_at(solver, count, channels);
    if (limit < INFINITY) {
        const struct candidate *from = candidate_at(solver, best.index, channels);
        solver->origins[i] = from->start;
        young->beaten_radius = sqrt(kappa * (1 / from->a + softness));
        for (size_t c = 0; c < channels; c++)
            young->axes[c].beaten_centre = from->axes[c].m;
        start_candidate(young, i, limit, sample, weight, channels);
        count++;
    }
    best.c = INFINITY;
    for (size_t index = 0; index < count; index++) {
        struct candidate *self = candidate_at(solver, index, channels);
        if (self != young) {
            if (!cross_link(self, young, limit, softness, channels, boxed))
                self->expiry = MIN(self->expiry, i + line->min_length);
            if (self->expiry <= i + 1)
                continue;
            add_sample(self, sample, weight, channels);
        }
        if (self->c < best.c && (i + 1 - self->start >= line->min_length))
            best = (struct best){self->c, kept};
        if (kept++ != index)
            memcpy(candidate_at(solver, kept - 1, channels), self, candidate_size(channels));
    }
    solver->candidates.count = kept;
    return best;
}

/* Thinning keeps only the cheapest among candidates of about one age. The result is the best one's new
 * index. */
static size_t thin_candidates(struct line_solver *solver, const struct line *line, size_t i, size_t best)
{
    size_t channels = line->channels, kept = 0, new_best = 0, last_cell = SIZE_MAX;
    for (size_t index = 0; index < solver->candidates.count; index++) {
        const struct candidate *self = candidate_at(solver, index, channels);
        size_t age = i - self->start, size = 1;
        while (age > line->min_length && 2 * size * line->age_parts <= age)
            size *= 2;
        size_t cell = self->start / size * size;
        bool has_rival = cell == last_cell;
        last_cell = cell;
        if (has_rival && index != best && self->c >= candidate_at(solver, kept - 1, channels)->c)
            continue;
        kept += !has_rival;
        new_best = index == best ? kept - 1 : new_best;
        memmove(candidate_at(solver, kept - 1, channels), self, candidate_size(channels));
    }
    solver->candidates.count = kept;
    return new_best;
}

INLINE ths_status find_jumps(struct line_solver *solver, const struct line *line, size_t channels, bool boxed)
{
    size_t first = 0, size = candidate_size(channels);
    while (!(line->weights[first] > 0))
        first++;
    if (solver->channels != channels)
        list_free(&solver->candidates);
    solver->channels = channels;
    solver->candidates.count = 0;
    if (!list_reserve(&solver->candidates, 1, size))
        return THS_ERROR_MEMORY;
    memset(solver->candidates.items, 0, size);
    start_candidate(solver->candidates.items, 0, 0, line->samples + first * channels, line->weights[first],
                    channels);
    solver->candidates.count = 1;
    struct best best = {first + 1 >= line->min_length ? 0 : INFINITY, 0};
    for (size_t i = first + 1; i < line->length; i++) {
        if (solver->candidates.count == solver->candidates.capacity &&
            !list_reserve(&solver->candidates, 1, size))
            return THS_ERROR_MEMORY;
        if (solver->job && i % SAMPLES_A_REPORT == 0)
            TRY(job_progress(solver->job, (double)i / (double)line->length));
        if (line->age_parts &&
            solver->candidates.count > CANDIDATES_A_PART * line->age_parts + line->min_length)
            best.index = thin_candidates(solver, line, i, best.index);
        best = advance(solver, line, i, best, channels, boxed);
    }
    solver->cost = best.c / (double)channels;
    solver->jump_count = 0;
    memset(solver->starts, 0, line->length);
    for (size_t i = candidate_at(solver, best.index, channels)->start; i > 0; i = solver->origins[i]) {
        solver->starts[i] = 1;
        solver->jump_count++;
    }
    return THS_OK;
}

ths_status line_find_jumps(struct line_solver *solver, const struct line *line)
{
    struct line bounded = *line;
    bounded.min_length = CLAMP(line->min_length, 1, line->length);
    if (line->lambda > LEAST_BOXED_LAMBDA || (line->channels != 1 && line->channels != 3))
        return line->channels == 1 ? find_jumps(solver, &bounded, 1, true)
                                   : find_jumps(solver, &bounded, line->channels, true);
    return line->channels == 1 ? find_jumps(solver, &bounded, 1, false)
                               : find_jumps(solver, &bounded, 3, false);
}

/* The forward pass leaves each m in x. The backward pass moves each value towards the next, by the share that
 * their link pulls. */
void line_fit(const struct line_solver *solver, const struct line *line, double *x)
{
    size_t channels = line->channels;
    double a = 0, *stiffness = solver->stiffness;
    for (size_t i = 0; i < line->length; i++) {
        double link = line_stiffness(line, i);
        a = solver->starts[i] ? 0 : a * link / (a + link);
        double kept = a > 0 ? a / (a + line->weights[i]) : 0;
        for (size_t at = i * channels; at < (i + 1) * channels; at++)
            x[at] = kept > 0 ? x[at - channels] + (1 - kept) * (line->samples[at] - x[at - channels])
                             : line->samples[at];
        stiffness[i] = a += line->weights[i];
    }
    for (size_t i = line->length - 1; i-- > 0;) {
        double link = line_stiffness(line, i + 1), pull = link / (link + stiffness[i]);
        for (size_t at = i * channels; !solver->starts[i + 1] && at < (i + 1) * channels; at++)
            x[at] += pull * (x[at + channels] - x[at]);
    }
}
