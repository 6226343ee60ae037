#include "support/jobs.h"

enum {
    SEARCH,
    STRONG,
    FFT,
    CHOLMOD,
    BEST,
    GUIDED,
    PER_CHANNEL,
    DEJPEG,
    PRESET,
    PORTRAIT,
    TONE,
    OBJECTS,
    DRAWING,
    VOLUME,
    VIDEO,
    BLUR,

    EXACT,
    BCD,
    LIMITED,
    CLEAN,
    NOISY,
    PRACTICAL
};

static double sum(const double *values, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i] * (double)(i % 7 + 1);
    return total;
}

static ths_status run_image(int job, ths_control control, double *checksum, ths_error *error)
{
    static const ths_preset presets[] = {THS_PRESET_DENOISE, THS_PRESET_PHOTO, THS_PRESET_HDR,
                                         THS_PRESET_SEGMENT};
    size_t width = job == SEARCH   ? 270
                   : job == STRONG ? 24
                                   : 20,
           height = job == SEARCH   ? 70
                    : job == STRONG ? 130
                                    : 18;
    ths_image in = drawing(width, height, 3, 0.05, 1), out = blank_like(&in),
              other = drawing(width, height, 1, 0, 2);
    ths_image_options options = options_with(job == STRONG ? 0.001 : 0.1, 50);
    ths_quantisation jpeg = {.chroma_x = 2, .chroma_y = 2};
    options.control = control;
    options.energies = true;
    options.edges = scratch(2, width * height);
    options.solver = job == FFT ? THS_SOLVER_FFT : job == CHOLMOD ? THS_SOLVER_CHOLMOD : THS_SOLVER_AUTO;
    options.effort = job == BEST ? THS_EFFORT_BEST : THS_EFFORT_NORMAL;
    options.guide = options.mask = job == GUIDED ? &other : NULL;
    options.per_channel = job == PER_CHANNEL;
    options.dejpeg = job == DEJPEG ? &jpeg : NULL;
    image_put(&other, 5, 0);
    in = converted(&in, THS_TYPE_U8);
    options.only = job == PORTRAIT ? &other : NULL;
    if (job >= PRESET)
        TRY(ths_image_preset(&options, presets[job - PRESET], &in, error));
    ths_image_result *result;
    TRY(ths_smooth_image(&in, &out, &options, &result, error));
    *checksum = sum(out.data, sample_count(&out)) + result->energy;
    ths_free(result);
    return THS_OK;
}

static ths_status run_drawing(ths_control control, double *checksum, ths_error *error)
{
    ths_image in = drawing(20, 18, 1, 0.02, 1), out = blank_like(&in);
    ths_image_options options = options_with(0.1, 200);
    options.control = control;
    options.regions = 3;
    options.labels = scratch(360, sizeof(uint32_t));
    options.contours = scratch(720, sizeof(float));
    TRY(ths_smooth_image(&in, &out, &options, NULL, error));
    char *svg;
    TRY(ths_image_draw_regions(&in, options.labels, &svg, error));
    *checksum = (double)strlen(svg);
    ths_free(svg);
    TRY(ths_image_draw_contours(&in, options.contours, &svg, error));
    ths_free(svg);
    ths_ring *rings;
    TRY(ths_image_outlines(options.labels, 20, 18, &rings, &(size_t){0}, error));
    ths_free(rings);
    ths_region *regions;
    TRY(ths_image_measure(&in, options.labels, 3, &regions, error));
    ths_free(regions);
    return THS_OK;
}

static ths_status run_volume(ths_control control, double *checksum, ths_error *error)
{
    ths_image in = drawing(12, 40, 1, 0.05, 1), out = blank_like(&in);
    size_t count = sample_count(&in);
    in.height = out.height = 10;
    in.depth = out.depth = 4;
    ths_image_options options = options_with(0.1, 50);
    options.control = control;
    options.regions = 3;
    TRY(ths_smooth_image(&in, &out, &options, NULL, error));
    *checksum = sum(out.data, count);
    return THS_OK;
}

static ths_status run_video(ths_control control, double *checksum, ths_error *error)
{
    ths_image first = drawing(20, 18, 1, 0.05, 1), second = drawing(20, 18, 1, 0.05, 2),
              out = blank_like(&first);
    ths_image_options options = options_with(0.1, 50);
    ths_video *video = NULL;
    ths_status status = ths_smooth_frame(&first, &out, &options, &video, NULL, error);
    options.control = control;
    if (status == THS_OK)
        status = ths_smooth_frame(&second, &out, &options, &video, NULL, error);
    ths_free(video);
    *checksum = sum(out.data, sample_count(&out));
    return status;
}

static ths_status run_blur(ths_control control, double *checksum, ths_error *error)
{
    static float streak[] = {1, 2, 1};
    static const ths_image psf = {streak, THS_TYPE_F32, 3, 1, .channels = 1};
    ths_image exact = drawing(20, 18, 1, 0.02, 1), in = converted(&exact, THS_TYPE_U8),
              out = blank_like(&exact);
    memset(in.data, UINT8_MAX, 3);
    ths_settings *settings = ths_settings_new(NULL);
    if (!settings)
        return FAIL_MEMORY(error);
    ths_settings_set_data(settings, "psf", &psf, NULL);
    ths_settings_set(settings, "deblur", 1, NULL);
    ths_status status = ths_smooth(&in, &out, settings, &control, NULL, error);
    ths_free(settings);
    *checksum = sum(out.data, sample_count(&out));
    return status;
}

static ths_status run_signal(int job, ths_control control, double *checksum, ths_error *error)
{
    size_t length = job == EXACT ? 4500 : 40;
    ths_matrix signal = {.data = drawing(length, 1, 1, 0.01, 3).data, .rows = length, .columns = 1};
    ths_signal_options options;
    ths_signal_options_init(&options);
    options.control = control;
    options.method = job == BCD ? THS_METHOD_BCD : THS_METHOD_EXACT;
    options.lambda = job == LIMITED ? 0 : 2;
    options.max_jumps = job == LIMITED ? 1 : SIZE_MAX;
    ths_signal_result *result;
    TRY(ths_smooth_signal(&signal, &signal, &options, &result, error));
    *checksum = sum(signal.data, length) + result->energy;
    ths_free(result);
    return THS_OK;
}

static ths_status run_recover(int job, ths_control control, double *checksum, ths_error *error)
{
    struct sparse_problem problem =
        job == NOISY ? sparse_problem(30, 300, 3, 0.01, 4) : sparse_problem(12, 30, 2, 0, 4);
    ths_recover_options options;
    ths_recover_options_init(&options);
    options.control = control;
    options.sigma = job == NOISY ? 0.01 : 0;
    options.nonnegative = options.intercept = options.estimate_sigma = job == PRACTICAL;
    ths_recover_result *result;
    TRY(ths_recover(&problem.a, problem.b, problem.x, &options, &result, error));
    *checksum = sum(problem.x, problem.a.columns) + result->residual;
    ths_free(result);
    return THS_OK;
}

ths_status run_job(int job, ths_control control, double *checksum, ths_error *error)
{
    if (job == BLUR)
        return run_blur(control, checksum, error);
    if (job >= DRAWING && job <= VIDEO)
        return (job == DRAWING  ? run_drawing
                : job == VOLUME ? run_volume
                                : run_video)(control, checksum, error);
    return (job < EXACT ? run_image : job < CLEAN ? run_signal : run_recover)(job, control, checksum, error);
}
