/* ths_smooth_signal checks the call, fits the signal, and writes the output. */
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"
#include "model/model.h"
#include "signal/circle.h"
#include "signal/result.h"

#include <math.h>

/* A call gets one thread for this many rows, which by judgement repay the thread's start. */
enum { SAMPLES_A_THREAD = 2000 };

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
    TRY(CHECK_RESERVED(options->reserved_half, "options", error));
    TRY(CHECK_RESERVED(options->reserved, "options", error));
    TRY(matrix_check(in, "signal", error));
    TRY(matrix_check_output(out, error));
    TRY(check_between("mu", options->mu, 0, 1e150, error));
    TRY(check_between("alpha", options->alpha, 0, 1e300, error));
    TRY(check_between("lambda", options->lambda, 0, MAX_LAMBDA, error));
    TRY(check_between("sigma", options->sigma, 0, 1e150, error));
    TRY(check_between("method", options->method, THS_METHOD_EXACT, THS_METHOD_BCD, error));
    if (options->mu > 0 && options->alpha > 0 && options->lambda > 0)
        return FAIL(error, THS_ERROR_ARGUMENT, "give at most two of mu, alpha and lambda");
    TRY(check_between("outliers", options->outliers, THS_OUTLIERS_AUTO, THS_OUTLIERS_KEEP, error));
    TRY(check_between("noise", options->noise, THS_NOISE_AUTO, THS_NOISE_WHITE, error));
    TRY(check_between("trend", options->trend, THS_TREND_DEFAULT, THS_TREND_STEPS, error));
    if (options->trend == THS_TREND_STEPS && (options->mu > 0 || options->lambda > 0))
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "level steps have no mu or lambda; give alpha for the price of a jump");
    for (size_t i = 0; i < COUNT(options->more_periods); i++)
        TRY(check_between("a further period", options->more_periods[i], 0, options->period > 0 ? 1e300 : 0,
                          error));
    TRY(check_between("modulo", options->modulo, 0, 1e140, error));
    if (options->period != THS_PERIOD_NONE && options->period != THS_PERIOD_AUTO)
        TRY(check_between("period", options->period, 0, 1e300, error));
    if (options->method == THS_METHOD_BCD && options->min_length > 1)
        return FAIL(error, THS_ERROR_ARGUMENT, "a minimum length needs the exact method");
    for (size_t i = 0; options->weights && i < in->rows; i++)
        TRY(check_between("a weight", options->weights[i], 0, 1e100, error));
    return THS_OK;
}

static enum slopes slopes_of(const ths_signal_options *options, bool has_prices)
{
    if (options->trend == THS_TREND_DEFAULT && has_prices)
        return options->noise == THS_NOISE_MEASURED ? SLOPES_STEADY : SLOPES_NONE;
    if (options->trend == THS_TREND_FLAT || options->trend == THS_TREND_STEPS)
        return SLOPES_NONE;
    return options->trend == THS_TREND_BROKEN ? SLOPES_BROKEN : SLOPES_ANY;
}

static struct fit_request request_of(const ths_signal_options *options)
{
    int given = (options->mu > 0) + (options->alpha > 0) + (options->lambda > 0);
    bool knows_noise = given || options->sigma > 0, is_level = options->trend == THS_TREND_STEPS;
    return (struct fit_request){
        .given_prices = given,
        .drops_outliers =
            options->outliers == THS_OUTLIERS_AUTO ? !given : options->outliers == THS_OUTLIERS_DROP,
        .measures_noise =
            options->noise == THS_NOISE_AUTO ? !knows_noise : options->noise == THS_NOISE_MEASURED,
        .is_level = is_level,
        .fits_ramps = !is_level && (!given || options->noise == THS_NOISE_MEASURED),
        .seeks_season = options->period == 0 ? !given && !is_level : options->period == THS_PERIOD_AUTO,
        .slopes = slopes_of(options, given)};
}

struct bounds {
    double low, high;
};

static bool was_measured(const struct signal_fit *fitting, size_t row, size_t column)
{
    const double *weights = fitting->options->weights;
    return !isnan(*matrix_at(fitting->in, row, column)) && (!weights || weights[row] > 0);
}

/* The bounds are the extremes of the caller's own numbers. Values on a circle have no bounds. */
static struct bounds bounds_of(const struct signal_fit *fitting, size_t column)
{
    struct bounds bounds = {INFINITY, -INFINITY};
    for (size_t row = 0; row < fitting->in->rows; row++)
        if (was_measured(fitting, row, column)) {
            bounds.low = MIN(bounds.low, *matrix_at(fitting->in, row, column));
            bounds.high = MAX(bounds.high, *matrix_at(fitting->in, row, column));
        }
    return fitting->options->modulo > 0 ? (struct bounds){-INFINITY, INFINITY} : bounds;
}

/* A line or a season knows nothing of a floor such as 0, so the fit is held within what was measured. Across
 * a gap the fit is free. */
static void write_fit(const struct signal_fit *fitting, const ths_matrix *out)
{
    const struct signal_series *series = &fitting->series;
    double modulo = fitting->options->modulo;
    for (size_t c = 0; c < out->columns; c++) {
        double start = circle_start(fitting->in, c, modulo);
        struct bounds bounds = bounds_of(fitting, c);
        for (size_t i = 0, at = c; i < out->rows; i++, at += out->columns) {
            double season = fitting->season.values ? fitting->season.values[at] : 0;
            double fit = series->centres[c] + series->scales[c] * (series->x[at] + season);
            *matrix_at(out, i, c) = circle_wrap(
                was_measured(fitting, i, c) ? CLAMP(fit, bounds.low, bounds.high) : fit, start, modulo);
        }
    }
}

/* The output may be the input, so it is written last. */
static ths_status smooth(struct signal_fit *fitting, const ths_matrix *out, ths_signal_result **result)
{
    TRY(fitting_run(fitting));
    fitting->job.stage = (struct stage){0.9, 1};
    TRY(job_progress(&fitting->job, 1));
    if (result && !(*result = result_make(fitting)))
        return FAIL_MEMORY(fitting->job.error);
    write_fit(fitting, out);
    return THS_OK;
}

ths_status ths_smooth_signal(const ths_matrix *in, const ths_matrix *out, const ths_signal_options *options,
                             ths_signal_result **result, ths_error *error)
{
    ths_signal_options defaults;
    ths_signal_options_init(&defaults);
    struct signal_fit fitting = {in, options ? options : &defaults,
                                 .numbers = {.sigma = NAN, .sigma_ratio = 1}};
    if (result)
        *result = NULL;
    TRY(check_call(in, out, fitting.options, error));
    fitting.request = request_of(fitting.options);
    ths_status status = job_open(&fitting.job, &fitting.options->control, in->rows / SAMPLES_A_THREAD, error);
    if (status == THS_OK)
        status = smooth(&fitting, out, result);
    job_close(&fitting.job);
    fitting_free(&fitting);
    return status;
}
