/* The filters on level and slope, against dense least squares and brute force. */
#include "signal/trend/likelihood.h"
#include "signal/trend/profile.h"
#include "signal/trend/search.h"
#include "support/dense.h"

#include <criterion/criterion.h>

/* The unknowns: each row's level, and the slope just after it. */
enum { LENGTH = 14, UNKNOWNS = 2 * LENGTH, ROW = UNKNOWNS + 1 };

struct example {
    double samples[LENGTH], weights[LENGTH], times[LENGTH];
    uint8_t breaks[LENGTH];
    struct line line;
    struct track track;
};

static void make_example(struct example *self, struct dynamics dynamics, uint64_t seed)
{
    *self = (struct example){.line = {LENGTH, 1, self->samples, .weights = self->weights}};
    self->track = (struct track){&self->line, self->times, dynamics, self->breaks};
    for (size_t i = 0; i < LENGTH; i++) {
        self->times[i] = i ? self->times[i - 1] + 0.3 + 0.7 * random_uniform(&seed) : 0;
        self->samples[i] = random_normal(&seed) + 0.5 * self->times[i];
        self->weights[i] = 0.5 + random_uniform(&seed);
    }
}

/* One square of the cost: weight (sum of factors times unknowns - target)^2. */
struct term {
    double weight, target, factors[UNKNOWNS];
};

/* A kink frees the slope after its row, and the slope before it is then that of the last row. */
static size_t list_terms(const struct example *self, struct term *terms)
{
    const double stiff = 1e7;
    struct dynamics dynamics = self->track.dynamics;
    size_t count = 0;
    for (size_t i = 0; i < LENGTH; i++) {
        terms[count] = (struct term){self->weights[i], self->samples[i], {0}};
        terms[count++].factors[i] = 1;
        if (i == 0)
            continue;
        double time = self->times[i] - self->times[i - 1];
        bool is_kink = self->breaks[i] & KINK;
        struct term *level = &terms[count++], *slope = &terms[count++];
        *level = (struct term){.weight = self->breaks[i] & JUMP      ? 0
                                         : dynamics.level_wander > 0 ? 1 / dynamics.level_wander
                                                                     : stiff};
        level->factors[i] = 1;
        level->factors[i - 1] = -1;
        level->factors[LENGTH + i - 1] = is_kink ? -time : -time / 2;
        level->factors[LENGTH + i] = is_kink ? 0 : -time / 2;
        *slope = (struct term){.weight = is_kink                     ? 0
                                         : dynamics.slope_wander > 0 ? 1 / dynamics.slope_wander
                                                                     : stiff};
        slope->factors[LENGTH + i] = 1;
        slope->factors[LENGTH + i - 1] = -1;
    }
    return count;
}

static double dense_cost(const struct example *self, double slopes[LENGTH])
{
    static struct term terms[3 * LENGTH];
    double system[UNKNOWNS][ROW] = {0}, cost = 0;
    size_t count = list_terms(self, terms);
    for (const struct term *term = terms; term < terms + count; term++)
        for (size_t i = 0; i < UNKNOWNS; i++)
            for (size_t j = 0; j < ROW; j++)
                system[i][j] +=
                    term->weight * term->factors[i] * (j < UNKNOWNS ? term->factors[j] : term->target);
    eliminate(&system[0][0], UNKNOWNS, 1);
    for (const struct term *term = terms; term < terms + count; term++) {
        double rest = -term->target;
        for (size_t i = 0; i < UNKNOWNS; i++)
            rest += term->factors[i] * system[i][UNKNOWNS];
        cost += term->weight * square(rest);
    }
    for (size_t i = 0; i < LENGTH; i++)
        slopes[i] = system[LENGTH + i][UNKNOWNS];
    return cost;
}

Test(track, costs_slopes_and_gains_are_those_of_a_dense_solve)
{
    const struct dynamics courses[] = {{true, 0, 0}, {true, 0.3, 0}, {true, 0, 0.2}};
    for (size_t i = 0; i < COUNT(courses); i++) {
        struct example example;
        double slopes[LENGTH], expected[LENGTH], cost, scratch[16];
        struct evidence evidence;
        make_example(&example, courses[i], i);
        example.breaks[4] = JUMP;
        example.breaks[9] = courses[i].slope_wander > 0 ? 0 : KINK;
        double least = dense_cost(&example, expected);
        cr_assert(profile_cost(&example.track, &cost) && profile_slopes(&example.track, slopes) &&
                  profile_evidence(&example.track, JUMP, 1, &evidence));
        cr_assert_float_eq(cost, least, 1e-3);
        cr_assert_float_eq(likelihood_of(&example.track, 0, scratch).misfit, least, 1e-3);
        for (size_t row = 0; row < LENGTH; row++)
            cr_assert_float_eq(slopes[row], expected[row], 1e-3);
        example.breaks[4] = 0;
        cr_assert_float_eq(evidence.gain, dense_cost(&example, expected) - least, 1e-3);
    }
}

/* Of a constant under autoregressive noise, by generalised least squares. */
Test(track, correlated_noise_has_its_known_likelihood)
{
    const double r = 0.6, innovation = 1 - r * r;
    struct example example;
    make_example(&example, (struct dynamics){0}, 5);
    double mass = 1, sum = example.samples[0], squares = square(sum), scratch[16];
    example.weights[0] = 1;
    for (size_t i = 1; i < LENGTH; i++) {
        double white = example.samples[i] - r * example.samples[i - 1];
        example.weights[i] = 1;
        mass += square(1 - r) / innovation;
        sum += (1 - r) * white / innovation;
        squares += square(white) / innovation;
    }
    struct likelihood found = likelihood_of(&example.track, r, scratch);
    cr_assert_float_eq(found.misfit, squares - sum * sum / mass, 1e-9);
    cr_assert_float_eq(found.log_determinant, (LENGTH - 1) * log(innovation) + log(mass), 1e-9);
}

static double priced_cost(const struct track *track, double price)
{
    double cost;
    cr_assert(profile_cost(track, &cost));
    for (size_t row = 0; row < LENGTH; row++)
        cost += price * price_of_breaks(track->breaks[row]);
    return cost;
}

Test(track, the_search_does_as_well_as_trying_every_pair_of_breaks)
{
    const double price = 12;
    int equalled = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        struct example example;
        make_example(&example, (struct dynamics){.has_slope = true}, seed);
        for (size_t i = 0; i < LENGTH; i++)
            example.samples[i] += 15 * (i >= 4) + 8 * fmax(0, example.times[i] - example.times[9]);
        double least = INFINITY;
        for (size_t first = 4; first < (size_t)4 * LENGTH; first++)
            for (size_t second = first; second < (size_t)4 * LENGTH; second++) {
                memset(example.breaks, 0, LENGTH);
                example.breaks[first / 4] = first % 4;
                example.breaks[second / 4] = second % 4;
                least = fmin(least, priced_cost(&example.track, price));
            }
        cr_assert(search_breaks(&example.track, (struct break_search){price, JUMP_AND_KINK, false}) &&
                  profile_polish(&example.track, price, JUMP_AND_KINK, NULL));
        equalled += priced_cost(&example.track, price) < least + 1e-9;
    }
    cr_assert_geq(equalled, 18);
}
