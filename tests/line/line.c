#include "line/line.h"
#include "support/dense.h"

#include <criterion/criterion.h>

/* Infinite for a segment that the line does not allow. */
static double segment_cost(const struct line *line, size_t from, size_t to)
{
    size_t count = to - from, channels = line->channels;
    double known = 0, cost = 0;
    for (size_t i = from; i < to; i++)
        known += line->weights[i];
    if (count < MIN(line->min_length, line->length) || !(known > 0) || (from && !(line->weights[from] > 0)))
        return INFINITY;
    ths_image b = {.data = (void *)(line->samples + from * channels),
                   .type = THS_TYPE_F64,
                   .width = count,
                   .height = 1,
                   .channels = (int)channels};
    ths_image x = dense_solve(&b, line->weights + from, scratch(2, count), line->lambda);
    for (size_t i = 0; i < count * channels; i++)
        cost += line->weights[from + i / channels] * image_get(&b, i) *
                (image_get(&b, i) - image_get(&x, i)) / (double)channels;
    return cost;
}

/* Tries every last segment, and prunes nothing. */
static double brute_force(const struct line *line)
{
    double *best = scratch(line->length + 1, sizeof(double));
    best[0] = -line->kappa;
    for (size_t to = 1; to <= line->length; to++) {
        best[to] = INFINITY;
        for (size_t from = 0; from < to; from++)
            best[to] = fmin(best[to], best[from] + line->kappa + segment_cost(line, from, to));
    }
    return best[line->length];
}

static double cost_of_fit(const struct line *line, const struct line_solver *solver)
{
    size_t channels = line->channels;
    double *x = scratch(line->length * channels, sizeof(double)),
           cost = line->kappa * (double)solver->jump_count;
    line_fit(solver, line, x);
    for (size_t i = 0; i < line->length * channels; i++) {
        double step = i >= channels && !solver->starts[i / channels] ? x[i] - x[i - channels] : 0;
        cost +=
            (line->weights[i / channels] * square(x[i] - line->samples[i]) + line->lambda * square(step)) /
            (double)channels;
    }
    return cost;
}

Test(line, finds_the_minimum_of_brute_force)
{
    enum { LONGEST = 30 };
    uint64_t seed = 1;
    struct line_solver solver;
    cr_assert(line_solver_init(&solver, LONGEST));
    for (size_t trial = 0; trial < 300; trial++) {
        double samples[3 * LONGEST], weights[LONGEST], level = 0;
        struct line line = {1 + random_bits(&seed) % LONGEST, 1 + trial % 3, samples, weights,
                            .min_length = trial % 4 ? 1 : 2 + trial % 5};
        line.lambda = 0.1 * pow(1e6, random_uniform(&seed));
        line.kappa = 0.3 * pow(40, random_uniform(&seed));
        for (size_t i = 0; i < line.length * line.channels; i++) {
            level += random_uniform(&seed) < 0.1 ? 3 * random_normal(&seed) : 0.05;
            samples[i] = level + random_normal(&seed);
            weights[i / line.channels] = trial % 2 ? 1 : fmax(0, 2.5 * random_uniform(&seed) - 0.5);
        }
        weights[line.length / 2] = 1;
        cr_assert_eq(line_find_jumps(&solver, &line), THS_OK);
        double least = brute_force(&line);
        cr_assert_float_eq(solver.cost, least, 1e-6 * (1 + least), "trial %zu: %g, not %g", trial,
                           solver.cost, least);
        cr_assert_float_eq(cost_of_fit(&line, &solver), least, 1e-6 * (1 + least));
    }
    line_solver_free(&solver);
}

Test(line, keeps_few_candidates_on_a_long_stretch_without_a_jump)
{
    enum { LENGTH = 100000 };
    ths_image noise = blank_image(LENGTH, 1, 1, THS_TYPE_F64), ones = blank_like(&noise);
    uint64_t seed = 2;
    for (size_t i = 0; i < LENGTH; i++) {
        image_put(&noise, i, random_normal(&seed));
        image_put(&ones, i, 1);
    }
    struct line_solver solver;
    cr_assert(line_solver_init(&solver, LENGTH));
    cr_assert_eq(
        line_find_jumps(&solver, &(struct line){LENGTH, 1, noise.data, ones.data, 1e10, 30, .min_length = 1}),
        THS_OK);
    cr_assert(solver.jump_count == 0 && solver.candidates.capacity < 200);
    line_solver_free(&solver);
}
