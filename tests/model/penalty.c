#include "support/pictures.h"

#include <criterion/criterion.h>

Test(penalty, is_quadratic_and_then_flat)
{
    cr_assert_float_eq(ths_penalty(-0.25, 0.5), 0.25, 1e-15);
    cr_assert_eq(ths_penalty(7, 0.5), 1);
    cr_assert(!ths_threshold(0.5, 0.5) && ths_threshold(-0.51, 0.5));
}

Test(penalty, prox_beats_every_point_of_a_grid)
{
    uint64_t seed = 1;
    for (int trial = 0; trial < 200; trial++) {
        double a = 2 * random_normal(&seed), mu = random_uniform(&seed), s = random_uniform(&seed);
        double best = ths_prox(a, mu, s), cost = s * ths_penalty(best, mu) + square(best - a) / 2;
        for (int i = -800; i <= 800; i++)
            cr_assert_leq(cost, s * ths_penalty(i / 100.0, mu) + square(i / 100.0 - a) / 2 + 1e-12);
    }
}
