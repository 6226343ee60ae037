#include "signal/likelihood.h"
#include "support/dense.h"

#include <criterion/criterion.h>

enum { LENGTH = 12, ROW = LENGTH + 1 };

/* Adds the square of p v[i] + q v[i - 1] to a quadratic form. */
static void add_square(double form[LENGTH][ROW], size_t i, double p, double q)
{
    form[i][i] += p * p;
    if (i == 0)
        return;
    form[i - 1][i - 1] += q * q;
    form[i][i - 1] += p * q;
    form[i - 1][i] += p * q;
}

/* The least of (f - x)^T N (f - x) + x^T L x is f^T N (f - x), where (N + L) x = N f. */
Test(likelihood, the_misfit_is_that_of_a_dense_solve)
{
    const double correlation = 0.6, whitening = 1 / sqrt(1 - square(correlation));
    double samples[LENGTH], weights[LENGTH], links[LENGTH], system[LENGTH][ROW] = {0}, pull[LENGTH] = {0},
                                                            misfit = 0, m;
    uint8_t starts[LENGTH] = {[5] = 1};
    uint64_t seed = 3;
    for (size_t i = 0; i < LENGTH; i++) {
        samples[i] = random_normal(&seed);
        weights[i] = 0.5 + random_uniform(&seed);
        links[i] = 0.5 + random_uniform(&seed);
        add_square(system, i, sqrt(weights[i]) * (i ? whitening : 1),
                   i ? -correlation * whitening * sqrt(weights[i - 1]) : 0);
    }
    for (size_t i = 0; i < LENGTH; i++)
        for (size_t j = 0; j < LENGTH; j++)
            system[i][LENGTH] = pull[i] += system[i][j] * samples[j];
    struct line line = {LENGTH, 1, samples, weights, .lambda = 20, .links = links};
    for (size_t i = 1; i < LENGTH; i++) {
        double root = starts[i] ? 0 : sqrt(line.lambda * links[i] / correlation_length(correlation));
        add_square(system, i, root, -root);
    }
    eliminate(&system[0][0], LENGTH, 1);
    for (size_t i = 0; i < LENGTH; i++)
        misfit += pull[i] * (samples[i] - system[i][LENGTH]);
    cr_assert_float_eq(likelihood_of(&line, starts, correlation, &m).misfit, misfit, 1e-9);
}
