/* thsmooth IN OUT, and thsmooth IN... -o DIR */
#include "base/util.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/image/batch.h"
#include "cli/picture/settings.h"
#include "io/image/edges.h"
#include "io/image/labels.h"
#include "io/path.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_stream(const char *path)
{
    struct stat facts;
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 ||
           (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode));
}

/* The folder that a batch goes into; null for a single picture. */
static const char *batch_folder(const struct settings *settings)
{
    const char *in = settings_operand(&settings->common, 0), *out = settings_operand(&settings->common, 1);
    if (settings->batch.folder || !out)
        return settings->batch.folder;
    return path_is_folder(in) || path_is_folder(out) || (*out && !*path_name(out)) ? out : NULL;
}

/* A pipe needs no extension. */
static ths_status check_map_name(const char *path,
                                 ths_status (*check)(const char *extension, ths_error *error),
                                 ths_error *error)
{
    if (!path || (!*path_extension(path) && is_stream(path)))
        return THS_OK;
    return error_about(check(path_extension(path), error), path, error);
}

static ths_status check_map_folder(const char *path, const char *option, const char *format, ths_error *error)
{
    if (path && !path_is_folder(path) && edges_check_extension(path_extension(path), NULL) == THS_OK)
        return FAIL_USAGE(error, "%s: in a batch, %s names a folder, which gets %s files", path, option,
                          format);
    return THS_OK;
}

static ths_status check_single(const struct settings *settings, ths_error *error)
{
    const char *in = settings_operand(&settings->common, 0), *out = settings_operand(&settings->common, 1);
    const struct codec *codec;
    if (settings->batch.shard.count || settings->batch.files_from)
        return FAIL_USAGE(error, "--shard and --files-from are for batches; give -o DIR");
    if (strcmp(out, "-") == 0 && isatty(STDOUT_FILENO))
        return FAIL_USAGE(error, "standard output is a terminal; name an output file, or redirect it");
    if (!settings->image.format && !is_stream(out))
        TRY(error_about(codec_for_extension(path_extension(out), &codec, error), out, error));
    TRY(check_map_name(settings->image.edges, edges_check_extension, error));
    TRY(check_map_name(settings->image.labels, labels_check_extension, error));
    return settings_check_paths(
        &settings->common, PATHS(in, settings->image.guide, settings->image.mask),
        PATHS(out, settings->image.edges, settings->image.labels, settings->common.report), error);
}

static ths_status check_batch(const struct settings *settings, const char *folder, ths_error *error)
{
    const struct codec *codec;
    bool named_as_picture = codec_for_extension(path_extension(folder), &codec, NULL) == THS_OK;
    if (!path_is_folder(folder) && (named_as_picture || is_stream(folder) || access(folder, F_OK) == 0))
        return FAIL_USAGE(
            error, "%s: a batch's output must be a folder; for one picture, type 'thsmooth IN OUT'", folder);
    TRY(check_map_folder(settings->image.edges, "--edges", "PNG", error));
    TRY(check_map_folder(settings->image.labels, "--labels", "NPY", error));
    return settings_check_paths(
        &settings->common, PATHS(settings->batch.files_from, settings->image.guide, settings->image.mask),
        PATHS(NULL, settings->common.report), error);
}

/* Has the library check the numbers on one pixel, so that a batch does not fail file by file. */
static ths_status check_options(const struct settings *settings, ths_error *error)
{
    uint8_t pixel = 0;
    struct picture picture = {.image = {.data = &pixel, .width = 1, .height = 1, .channels = 1}};
    ths_image_options options;
    const struct codec *codec;
    if (settings->image.format)
        TRY(codec_for_extension(settings->image.format, &codec, error));
    TRY(settings_image_options(&settings->look, &picture, NULL, &options, error));
    options.relative = false;
    options.start = THS_START_INPUT;
    options.solver = THS_SOLVER_AUTO;
    options.control.max_memory = SIZE_MAX;
    return ths_smooth_image(&picture.image, &picture.image, &options, NULL, error);
}

static ths_status check_usage(const struct settings *settings, const char *folder, ths_error *error)
{
    size_t count = settings->common.operands.count;
    if (settings->batch.folder ? !count && !settings->batch.files_from : count < 2)
        return FAIL_USAGE(error, "give an input and an output");
    if (!settings->batch.folder && count > 2)
        return FAIL_USAGE(error, "give one input and one output, or several inputs and -o DIR%s",
                          settings->look.antialias.value == 1 ? "; a strength is written --antialias=X" : "");
    TRY(check_options(settings, error));
    return folder ? check_batch(settings, folder, error) : check_single(settings, error);
}

static ths_status run_single(struct file_job *job, ths_error *error)
{
    json_t *report;
    job->input = settings_operand(&job->settings->common, 0);
    job->output = settings_operand(&job->settings->common, 1);
    job->edges = job->settings->image.edges;
    job->labels = job->settings->image.labels;
    TRY(convert_file(job, &report, error));
    return report_save(report, job->settings->common.report, error);
}

static ths_status run_batch(const struct file_job *job, const char *folder, ths_error *error)
{
    const struct settings *settings = job->settings;
    struct batch_plan plan;
    ths_status status = batch_plan_make(
        &plan, settings, settings->batch.folder ? settings->common.operands.count : 1, folder, error);
    if (status == THS_OK)
        status = batch_run(&plan, job, error);
    batch_plan_free(&plan);
    return status;
}

/* The guide may be another kind of picture than the input, so it takes --range only if it plainly needs one.
 */
static ths_status load_guide(const struct settings *settings, struct picture *guide, ths_error *error)
{
    struct warnings warnings = {""};
    TRY(settings_load_picture(settings, settings->image.guide, guide, error));
    settings_apply_range((struct interval){0}, guide, &warnings);
    if (*warnings.text && settings->picture.range.given)
        settings_apply_range(settings->picture.range, guide, &warnings);
    else
        console_warn(settings->image.guide, &warnings);
    return THS_OK;
}

ths_status image_command(const struct settings *settings, ths_error *error)
{
    const char *folder = batch_folder(settings);
    TRY(check_usage(settings, folder, error));
    struct picture guide = {0}, mask = {0};
    struct file_job job = {.settings = settings,
                           .guide = settings->image.guide ? &guide.image : NULL,
                           .mask = settings->image.mask ? &mask.image : NULL,
                           .control = console_control(&settings->common, "smoothing")};
    ths_status status = settings->image.guide ? load_guide(settings, &guide, error) : THS_OK;
    if (status == THS_OK && settings->image.mask)
        status = settings_load_picture(settings, settings->image.mask, &mask, error);
    if (status == THS_OK)
        status = folder ? run_batch(&job, folder, error) : run_single(&job, error);
    picture_free(&guide);
    picture_free(&mask);
    return status;
}
