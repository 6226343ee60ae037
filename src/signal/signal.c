/* ths_smooth_signal. The work is done on a copy that is centred and scaled, so that no square overflows and
 * no offset eats digits. */
#include "base/stats.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "model/model.h"
#include "signal/falling_threshold.h"
#include "signal/prices.h"

#include <math.h>

enum { SAMPLES_A_THREAD = 2000, PRICE_BISECTIONS = 12 };

/* Of mu and the noise, against the largest sample: their squares must not leave double's range. */
#define LEAST_RATIO 1e-120

/* A flatter fit would take more stages, and would hide the jumps that the first threshold missed. */
#define FLATTEST_BCD_LAMBDA 1e4

struct run {
    const ths_signal_options *options;
    struct job job;
    struct arena arena;
    struct line line;
    struct line_solver solver;
    double *samples, *weights, *x;
    double *centres, *scales; /* a column is its centre plus its scale times the samples */
    double top_weight;
    size_t missing;
};

void ths_signal_options_init(ths_signal_options *options)
{
    *options = (ths_signal_options){.min_length = 1, .max_jumps = SIZE_MAX};
}

static ths_status check_call(const ths_matrix *in, const ths_matrix *out, const ths_signal_options *options,
                             ths_error *error)
{
    if (!in || !out || !in->data || !out->data || !in->rows || !in->columns)
        return FAIL(error, THS_ERROR_ARGUMENT, "the signal is empty");
    if (in->rows != out->rows || in->columns != out->columns)
        return FAIL(error, THS_ERROR_ARGUMENT, "the output must have the input's shape");
    TRY(matrix_check(in, "signal", error));
    TRY(matrix_check_output(out, error));
    TRY(check_between("mu", options->mu, 0, 1e150, error));
    TRY(check_between("alpha", options->alpha, 0, 1e300, error));
    TRY(check_between("lambda", options->lambda, 0, MAX_LAMBDA, error));
    TRY(check_between("sigma", options->sigma, 0, 1e150, error));
    TRY(check_between("method", options->method, THS_METHOD_EXACT, THS_METHOD_BCD, error));
    if (options->mu > 0 && options->alpha > 0 && options->lambda > 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "give at most two of mu, alpha and lambda");
    if (options->method == THS_METHOD_BCD && (options->min_length > 1 || in->columns > MAX_CHANNELS))
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "a minimum length, or more than 4 joint columns, needs the exact method");
    for (size_t i = 0; options->weights && i < in->rows; i++)
        TRY(check_between("a weight", options->weights[i], 0, 1e100, error));
    return THS_OK;
}

static ths_status load_weights(struct run *run, const ths_matrix *in)
{
    for (size_t i = 0; i < in->rows; i++) {
        run->weights[i] = run->options->weights ? run->options->weights[i] : 1;
        for (size_t c = 0; c < in->columns; c++)
            if (isnan(*matrix_at(in, i, c)))
                run->weights[i] = 0;
            else if (fabs(*matrix_at(in, i, c)) > 1e140)
                return FAIL(run->job.error, THS_ERROR_DATA,
                            "sample %zu is infinite or over 1e140; make it a missing value", i + 1);
        run->missing += run->weights[i] == 0;
        run->top_weight = MAX(run->top_weight, run->weights[i]);
    }
    if (run->missing == in->rows)
        return FAIL(run->job.error, THS_ERROR_DATA, "every sample is missing");
    for (size_t i = 0; run->options->weights && i < in->rows; i++)
        run->weights[i] = run->weights[i] > 0 ? fmax(run->weights[i] / run->top_weight, 1e-30) : 0;
    return THS_OK;
}

/* The centre is a median of some known samples. Returns the largest distance from it. */
static double centre_column(struct run *run, const ths_matrix *in, size_t c)
{
    size_t count = 0, every = divide_up(in->rows - run->missing, 1001);
    double largest = 0;
    for (size_t i = 0, wait = 0; i < in->rows; i++)
        if (run->weights[i] > 0 && wait-- == 0) {
            run->x[count++] = *matrix_at(in, i, c);
            wait = every - 1;
        }
    run->centres[c] = select_rank(run->x, count, count / 2);
    for (size_t i = 0; i < in->rows; i++) {
        double value = run->samples[i * in->columns + c] =
            run->weights[i] > 0 ? *matrix_at(in, i, c) - run->centres[c] : 0;
        largest = MAX(largest, fabs(value));
    }
    return largest;
}

static void load_samples(struct run *run, const ths_matrix *in)
{
    double largest = 0, first_noise = 1;
    for (size_t c = 0; c < in->columns; c++) {
        double reach = centre_column(run, in, c);
        double noise = run->options->equalise ? signal_noise(&run->line, c, run->x) : 1;
        first_noise = c ? first_noise : noise;
        run->scales[c] = noise / first_noise;
        largest = fmax(largest, reach / run->scales[c]);
    }
    for (size_t c = 0; c < in->columns; c++) {
        run->scales[c] *= largest > 1e-140 ? ldexp(1, ilogb(largest)) : 1;
        for (size_t i = 0; i < in->rows; i++)
            run->samples[i * in->columns + c] /= run->scales[c];
    }
}

static ths_status load(struct run *run, const ths_matrix *in)
{
    size_t row_size = size_product(in->columns, sizeof(double));
    TRY(job_check_memory(&run->job, size_from((double)in->rows * (2 * (double)row_size + sizeof(double) +
                                                                  LINE_BYTES_A_SAMPLE))));
    run->samples = arena_take(&run->arena, in->rows, row_size);
    run->x = arena_take(&run->arena, in->rows, row_size);
    run->weights = arena_take(&run->arena, in->rows, sizeof(double));
    run->centres = arena_take(&run->arena, 1, row_size);
    run->scales = arena_take(&run->arena, 1, row_size);
    if (run->arena.failed || !line_solver_init(&run->solver, in->rows))
        return FAIL_MEMORY(run->job.error);
    run->solver.job = &run->job;
    run->line = (struct line){in->rows, in->columns, run->samples, run->weights,
                              .min_length = run->options->min_length};
    TRY(load_weights(run, in));
    load_samples(run, in);
    return THS_OK;
}

/* The weights were divided by the largest, and so are the prices. */
static ths_status set_prices(struct run *run)
{
    const ths_signal_options *options = run->options;
    struct line *line = &run->line;
    double scale = run->scales[0], mu = options->mu / scale;
    line->lambda = options->lambda / run->top_weight;
    if ((options->mu > 0) + (options->alpha > 0) + (options->lambda > 0) < 2)
        TRY(signal_choose_prices(line, options->sigma / scale / sqrt(run->top_weight), &run->job));
    if (options->method == THS_METHOD_BCD && !(options->lambda > 0))
        line->lambda = fmin(line->lambda, FLATTEST_BCD_LAMBDA);
    if (options->alpha > 0)
        line->kappa = 2 / options->alpha / scale / scale / run->top_weight;
    if (mu > 0 && options->lambda > 0)
        line->kappa = line->lambda * square(mu);
    else if (mu > 0)
        line->lambda = line->kappa / square(mu);
    if (!(sqrt(line->kappa) > LEAST_RATIO && sqrt(line->kappa) < 1 / LEAST_RATIO &&
          line->lambda > LEAST_RATIO))
        return FAIL(run->job.error, THS_ERROR_ARGUMENT,
                    "mu and alpha are out of all proportion to the signal");
    return check_lambda(model_from_prices(line->lambda, line->kappa), run->job.error);
}

static ths_status solve(struct run *run)
{
    if (run->options->method == THS_METHOD_BCD)
        return signal_descend(&run->solver, &run->line, run->x, &run->job);
    ths_status status = line_find_jumps(&run->solver, &run->line);
    return status == THS_ERROR_MEMORY ? FAIL_MEMORY(run->job.error) : status;
}

/* Raises kappa by ever larger factors until few enough jumps remain, and then lowers it as far as that holds.
 */
static ths_status limit_jumps(struct run *run)
{
    double *kappa = &run->line.kappa, low = *kappa, factor = 4;
    if (run->solver.jump_count <= run->options->max_jumps)
        return THS_OK;
    while (run->solver.jump_count > run->options->max_jumps) {
        low = *kappa;
        *kappa *= factor;
        factor *= 4;
        TRY(solve(run));
    }
    double high = *kappa;
    for (int i = 0; i < PRICE_BISECTIONS && run->solver.jump_count != run->options->max_jumps; i++) {
        *kappa = sqrt(low) * sqrt(high);
        TRY(solve(run));
        *(run->solver.jump_count > run->options->max_jumps ? &low : &high) = *kappa;
    }
    if (*kappa == high)
        return THS_OK;
    *kappa = high;
    return solve(run);
}

static double energy_of(const struct line *line, const double *x)
{
    double energy = 0, channels = (double)line->channels, mu = sqrt(line->kappa / line->lambda);
    for (size_t i = 0; i < line->length; i++) {
        double error = 0, step = 0;
        for (size_t at = i * line->channels; at < (i + 1) * line->channels; at++) {
            error += square(x[at] - line->samples[at]);
            step += i ? square(x[at] - x[at - line->channels]) : 0;
        }
        energy +=
            line->weights[i] * error / (channels * line->kappa) + ths_penalty(sqrt(step / channels), mu);
    }
    return energy;
}

static ths_status hand_over(const struct run *run, ths_signal_result **result)
{
    ths_signal_result *copy = *result =
        alloc_zeroed(1, sizeof *copy + run->solver.jump_count * sizeof(size_t));
    if (!copy)
        return FAIL_MEMORY(run->job.error);
    size_t *jumps = (size_t *)(copy + 1);
    struct model model = model_from_prices(run->line.lambda, run->line.kappa);
    *copy = (ths_signal_result){.mu = model.mu * run->scales[0],
                                .alpha = model.alpha / run->scales[0] / run->scales[0] / run->top_weight,
                                .energy = energy_of(&run->line, run->x),
                                .missing = run->missing,
                                .jumps = jumps};
    for (size_t i = 0; i < run->line.length; i++)
        if (run->solver.starts[i])
            jumps[copy->jump_count++] = i;
    return THS_OK;
}

static ths_status smooth(struct run *run, const ths_matrix *in, const ths_matrix *out,
                         ths_signal_result **result)
{
    TRY(load(run, in));
    run->job.stage = (struct stage){0, 0.2};
    TRY(set_prices(run));
    run->job.stage = (struct stage){0.2, 0.95};
    TRY(solve(run));
    TRY(limit_jumps(run));
    if (run->options->method == THS_METHOD_EXACT)
        line_fit(&run->solver, &run->line, run->x);
    run->job.stage = (struct stage){0.95, 1};
    TRY(job_progress(&run->job, 1));
    for (size_t i = 0; i < in->rows; i++)
        for (size_t c = 0; c < in->columns; c++)
            *matrix_at(out, i, c) = run->centres[c] + run->scales[c] * run->x[i * in->columns + c];
    return result ? hand_over(run, result) : THS_OK;
}

ths_status ths_smooth_signal(const ths_matrix *in, const ths_matrix *out, const ths_signal_options *options,
                             ths_signal_result **result, ths_error *error)
{
    ths_signal_options defaults;
    ths_signal_options_init(&defaults);
    struct run run = {.options = options ? options : &defaults};
    if (result)
        *result = NULL;
    TRY(check_call(in, out, run.options, error));
    ths_status status = job_open(&run.job, &run.options->control, in->rows / SAMPLES_A_THREAD, error);
    if (status == THS_OK)
        status = smooth(&run, in, out, result);
    job_close(&run.job);
    line_solver_free(&run.solver);
    arena_free(&run.arena);
    return status;
}
