/* This is a Kalman filter on level and slope. The least cost of the samples so far, given the level l and the
 * slope s, is
 *
 *   a (l - level - lever d)^2  +  b d^2  +  cost,        d = s - slope
 *
 * summed over the channels, which share a, b and the lever. In this form, an unknown level has a = 0, and an
 * unknown slope has b = 0. */
#pragma once

#include "base/util.h"

#include <stdbool.h>
#include <string.h>

/* A row's breaks are these bits. A jump lies before its row, and a kink on its row. */
enum { JUMP = 1, KINK = 2, JUMP_AND_KINK = JUMP | KINK };

/* This value of b stands for infinity: the slope is known exactly. */
#define CERTAIN 1e100

struct state {
    double a, b, lever, cost;
    struct mean {
        double level, slope;
    } means[];
};

INLINE size_t state_size(size_t channels)
{
    return sizeof(struct state) + channels * sizeof(struct mean);
}

INLINE struct state *state_at(void *states, size_t index, size_t channels)
{
    return (struct state *)((char *)states + index * state_size(channels));
}

INLINE void state_copy(struct state *to, const struct state *from, size_t channels)
{
    memcpy(to, from, state_size(channels));
}

/* A new state knows nothing, except that a model without a slope has the slope 0. */
INLINE void state_start(struct state *self, bool has_slope, size_t channels)
{
    memset(self, 0, state_size(channels));
    self->b = has_slope ? 0 : CERTAIN;
}

/* The time may be negative. */
INLINE void state_advance(struct state *self, double time, size_t channels)
{
    self->lever += time;
    for (size_t c = 0; c < channels; c++)
        self->means[c].level += time * self->means[c].slope;
}

INLINE void state_blur_level(struct state *self, double variance)
{
    self->a /= 1 + self->a * variance;
}

INLINE void state_blur_slope(struct state *self, double variance)
{
    double kept = 1 / (1 + self->b * variance);
    state_blur_level(self, square(self->lever) * variance * kept);
    self->b *= kept;
    self->lever *= kept;
}

/* A break is the limit of state_blur_slope (a kink) or state_blur_level (a jump) for an infinite variance. */
INLINE void state_break(struct state *self, unsigned breaks)
{
    if (breaks & KINK) {
        double doubt = self->a * square(self->lever);
        self->a *= doubt > 0 ? self->b / (self->b + doubt) : 1;
        self->b = self->lever = 0;
    }
    if (breaks & JUMP)
        self->a = 0;
}

/* The result is the precision, or inverse variance, of the sample's innovation. It is 0 if any value would
 * have fitted. */
INLINE double state_observe(struct state *self, const double *sample, double weight, size_t channels)
{
    if (!(weight > 0))
        return 0;
    double kept = self->a / (self->a + weight), pull = kept * weight,
           b = self->b + pull * square(self->lever), inverse = b > 0 ? 1 / b : 0;
    double precision = b > 0 ? pull * (self->b * inverse) : pull, slope_gain = pull * self->lever * inverse;
    for (size_t c = 0; c < channels; c++) {
        double innovation = sample[c] - self->means[c].level;
        self->cost += precision * square(innovation);
        self->means[c].slope += slope_gain * innovation;
        self->means[c].level = sample[c] - kept * (1 - self->lever * slope_gain) * innovation;
    }
    self->a += weight;
    self->b = b;
    self->lever *= kept;
    return precision;
}

/* The result is the least joint cost of the states from the two sides of one time. `slopes`, unless null,
 * receives the slopes that give this cost. */
INLINE double state_join(const struct state *past, const struct state *future, double *slopes,
                         size_t channels)
{
    double pull = past->a > 0 ? past->a * future->a / (past->a + future->a) : 0,
           lever = future->lever - past->lever, b = pull * square(lever) + past->b + future->b;
    double cost = past->cost + future->cost;
    for (size_t c = 0; c < channels; c++) {
        double bend = future->means[c].slope - past->means[c].slope,
               gap = future->means[c].level - future->lever * bend - past->means[c].level;
        double slope_shift = b > 0 ? (future->b * bend - pull * lever * gap) / b : 0;
        cost += pull * square(gap + lever * slope_shift) + past->b * square(slope_shift) +
                future->b * square(slope_shift - bend);
        if (slopes)
            slopes[c] = past->means[c].slope + slope_shift;
    }
    return cost;
}
