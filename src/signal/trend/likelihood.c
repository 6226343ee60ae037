/* With a correlation r and lead = r / (1 - r), the samples f + lead (f - last f) have white noise, and lie
 * `lead` rows ahead on the trend. Their variance is the noise's times its correlation length. */
#include "signal/trend/likelihood.h"

#include <math.h>

/* After a pause of this many usual steps, even a correlation of 0.9 has fallen to 0.015, and is ignored. */
#define LONGEST_MEMORY 40

#define LARGEST_PRODUCT 1e100 /* A larger product is moved into a sum of logarithms, against overflow. */

/* The result is the precision of the innovation of f itself. */
INLINE double observe_ahead(struct state *state, const double *ahead, double weight, double lead, double time,
                            size_t channels)
{
    state_advance(state, lead * time, channels);
    double precision = state_observe(state, ahead, weight, channels);
    state_advance(state, -lead * time, channels);
    return precision * square(1 + lead);
}

/* A break's own freedom is in its price, so the determinant is that of the track without breaks. */
INLINE struct likelihood filter(const struct track *track, double correlation, struct state *state,
                                size_t channels)
{
    const struct line *line = track->line;
    double lead = correlation / (1 - correlation), length = correlation_length(correlation), product = 1,
           log_determinant = 0;
    double *ahead = (double *)state_at(state, 1, channels);
    struct state unbroken;
    state_start(state, track->dynamics.has_slope, channels);
    state_observe(state, line->samples, length * line->weights[0], channels);
    state_copy(&unbroken, state, 0);
    for (size_t i = 1; i < line->length; i++) {
        struct link link = track_link(track, i);
        const double *sample = track_sample(track, i), *last = sample - channels;
        double weight = line->weights[i];
        bool remembers = lead > 0 && link.time < LONGEST_MEMORY;
        state_cross(state, link, channels);
        state_break(state, track->breaks[i]);
        for (size_t c = 0; c < channels; c++)
            ahead[c] = sample[c] + lead * (sample[c] - last[c]);
        if (remembers && !(track->breaks[i] & JUMP))
            observe_ahead(state, ahead, weight, lead, link.time, channels);
        else
            state_observe(state, sample, length * weight, channels);

        state_cross(&unbroken, link, 0);
        double precision = remembers ? observe_ahead(&unbroken, ahead, weight, lead, link.time, 0)
                                     : state_observe(&unbroken, sample, length * weight, 0);
        product *= precision > 0 ? precision / length : 1;
        if (!(product > 1 / LARGEST_PRODUCT && product < LARGEST_PRODUCT)) {
            log_determinant -= log(product);
            product = 1;
        }
    }
    return (struct likelihood){state->cost / length / (double)channels, log_determinant - log(product)};
}

struct likelihood likelihood_of(const struct track *track, double correlation, void *scratch)
{
    size_t channels = track->line->channels;
    return channels == 1 ? filter(track, correlation, scratch, 1)
                         : filter(track, correlation, scratch, channels);
}
