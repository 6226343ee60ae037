#include "support/problems.h"

struct sparse_problem sparse_problem(size_t rows, size_t columns, size_t count, double noise, uint64_t seed)
{
    struct sparse_problem problem = {
        {.data = scratch(rows * columns, sizeof(double)), .rows = rows, .columns = columns},
        scratch(rows, sizeof(double)),
        scratch(columns, sizeof(double)),
        scratch(columns, sizeof(double))};
    for (size_t i = 0; i < rows * columns; i++)
        problem.a.data[i] = random_normal(&seed);
    for (size_t k = 0; k < count; k++) {
        double size = 1 + random_uniform(&seed);
        problem.truth[(2 + 7 * k) % columns] = copysign(size, random_normal(&seed));
    }
    measure_truth(&problem);
    for (size_t i = 0; i < rows; i++)
        problem.b[i] += noise * random_normal(&seed);
    return problem;
}

void measure_truth(const struct sparse_problem *problem)
{
    for (size_t i = 0; i < problem->a.rows; i++) {
        problem->b[i] = 0;
        for (size_t j = 0; j < problem->a.columns; j++)
            problem->b[i] += *matrix_at(&problem->a, i, j) * problem->truth[j];
    }
}

double recovery_error(const struct sparse_problem *problem)
{
    double error = 0, norm = 0;
    for (size_t j = 0; j < problem->a.columns; j++) {
        error += square(problem->x[j] - problem->truth[j]);
        norm += square(problem->truth[j]);
    }
    return sqrt(error / norm);
}

ths_recover_result *recover(const struct sparse_problem *problem, ths_recover_options options)
{
    ths_recover_result *result;
    ths_error error;
    if (ths_recover(&problem->a, problem->b, problem->x, &options, &result, &error) != THS_OK) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    return result;
}
