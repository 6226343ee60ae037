/* thsmooth IN OUT, and thsmooth IN... -o DIR */
#include "base/alloc.h"
#include "base/util.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/image/batch/batch.h"
#include "cli/image/batch/journal.h"
#include "cli/image/maps.h"
#include "cli/image/pages.h"
#include "cli/pictures.h"
#include "io/path.h"

#include <string.h>

static bool is_stream(const char *path)
{
    struct file_facts facts;
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 ||
           (system_facts(path, &facts) && facts.kind != FILE_PLAIN);
}

/* Returns the folder that a batch goes into, or null for a single picture. */
static const char *batch_folder(const struct settings *settings)
{
    const char *in = settings_operand(&settings->common, 0), *out = settings_operand(&settings->common, 1);
    if (settings->batch.folder || !out)
        return settings->batch.folder;
    return path_is_folder(in) || path_is_folder(out) || (*out && !*path_name(out)) ? out : NULL;
}

/* A pipe needs no extension. */
static ths_status check_map_name(const struct settings *settings, enum map_kind kind, ths_error *error)
{
    const char *path = settings->image.maps[kind], *format = settings->image.map_formats[kind];
    if (!path || (!format && !*path_extension(path) && is_stream(path)))
        return THS_OK;
    return error_about(
        map_check_format(kind, format ? format : path_extension(path), settings->image.volume, error), path,
        error);
}

static ths_status check_map_folder(enum map_kind kind, const char *path, ths_error *error)
{
    const struct map_format *format = &map_formats[kind];
    if (path && kind != MAP_TABLE && !path_is_folder(path) &&
        format->check_extension(path_extension(path), NULL) == THS_OK)
        return FAIL_USAGE(error, "%s: in a batch, %s names a folder, which gets %s files", path,
                          format->option, format->usual);
    return THS_OK;
}

static void name_single_outputs(const struct settings *settings, const char *paths[OUT_COUNT])
{
    paths[OUT_PICTURE] = settings_operand(&settings->common, 1);
    memcpy(paths + OUT_MAPS, settings->image.maps, sizeof settings->image.maps);
    paths[OUT_REPORT] = settings->common.report;
}

static ths_status check_single(const struct settings *settings, ths_error *error)
{
    const char *in = settings_operand(&settings->common, 0), *out = settings_operand(&settings->common, 1);
    const struct codec *codec;
    if (settings->batch.shard.count || settings->batch.files_from)
        return FAIL_USAGE(error, "--shard and --files-from are for batches; give -o DIR");
    if (strcmp(out, "-") == 0 && system_is_terminal(stdout))
        return FAIL_USAGE(error, "standard output is a terminal; name an output file, or redirect it");
    if (!settings->image.format && !is_stream(out))
        TRY(error_about(codec_for_extension(path_extension(out), &codec, error), out, error));
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        TRY(check_map_name(settings, kind, error));
    const char *paths[OUT_COUNT];
    name_single_outputs(settings, paths);
    return outputs_check(&settings->common, JOB_INPUTS(in, settings), (struct paths){paths, OUT_COUNT},
                         error);
}

static ths_status check_batch(const struct settings *settings, const char *folder, ths_error *error)
{
    const struct codec *codec;
    bool named_as_picture = codec_for_extension(path_extension(folder), &codec, NULL) == THS_OK;
    if (!path_is_folder(folder) && (named_as_picture || is_stream(folder) || path_exists(folder)))
        return FAIL_USAGE(
            error, "%s: a batch's output must be a folder; for one picture, type 'thsmooth IN OUT'", folder);
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        TRY(check_map_folder(kind, settings->image.maps[kind], error));
    return outputs_check(&settings->common, JOB_INPUTS(settings->batch.files_from, settings),
                         PATHS(NULL, settings->common.report, settings->image.maps[MAP_TABLE]), error);
}

/* Has the library check the settings on an RGB picture's shape, so that a batch does not fail file by file.
 */
static ths_status check_options(const struct settings *settings, ths_error *error)
{
    const struct image_settings *image = &settings->image;
    const ths_image shape = {.width = 1000, .height = 1000, .channels = 3, .depth = image->volume};
    const struct codec *codec;
    if (image->format)
        TRY(codec_for_extension(image->format, &codec, error));
    ths_settings *look = ths_settings_new(settings->look);
    if (!look)
        return FAIL_MEMORY(error);
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        ths_settings_set_data(look, companion_names[kind], image->companions[kind] ? &shape : NULL, NULL);
    ths_settings_set_data(look, "steady", image->steady ? &shape : NULL, NULL);
    ths_status status = ths_smooth_memory(&shape, &shape, look, NULL, &(size_t){0}, &(size_t){0}, error);
    ths_free(look);
    return status;
}

static ths_status check_volume(const struct image_settings *image, ths_error *error)
{
    if (!image->volume && image->spacing)
        return FAIL_USAGE(error, "--spacing is for volumes; give --volume too, or for a flat picture's areas "
                                 "multiply the table's pixels by the area of one");
    if (image->volume && asks_to_resize(image))
        return FAIL_USAGE(
            error, "--resize cannot be used on a volume; leave it out, or smooth the planes one by one");
    return read_spacing(image->spacing, (double[3]){0}, error);
}

static ths_status check_blur(const struct settings *settings, ths_error *error)
{
    const struct image_settings *image = &settings->image;
    bool is_given = image->companions[COMPANION_PSF];
    bool is_found = ths_settings_get(settings->look, "deblur") > 0 ||
                    (ths_settings_get(settings->look, "preset") == THS_PRESET_DEBLUR &&
                     !look_gives(settings->look, "deblur"));
    if (image->maps[MAP_PSF] && !is_given && !is_found)
        return FAIL_USAGE(error, "--save-psf needs a blur; give --preset deblur");
    if (is_given && asks_to_resize(image))
        return FAIL_USAGE(
            error,
            "--resize would change the blur that --psf gives; undo the blur first, and resize the result");
    return THS_OK;
}

static bool asks_for_maps(const struct image_settings *image)
{
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        if (image->maps[kind])
            return true;
    return false;
}

static ths_status check_usage(const struct settings *settings, const char *folder, ths_error *error)
{
    size_t count = settings->common.operands.count;
    if (settings->batch.folder ? !count && !settings->batch.files_from : count < 2)
        return FAIL_USAGE(error, "give an input and an output%s",
                          count && asks_for_maps(&settings->image)
                              ? "; if the picture is not wanted, the output can be /dev/null"
                              : "");
    if (!settings->batch.folder && count > 2)
        return FAIL_USAGE(error, "give one input and one output, or several inputs and -o DIR%s",
                          ths_settings_get(settings->look, "antialias") == 1
                              ? "; a strength is written --antialias=X"
                              : "");
    TRY(check_volume(&settings->image, error));
    TRY(check_blur(settings, error));
    TRY(check_options(settings, error));
    return folder ? check_batch(settings, folder, error) : check_single(settings, error);
}

/* The library warns of its own settings itself. */
static void warn_of_idle_options(const struct settings *settings, bool is_batch)
{
    const struct image_settings *image = &settings->image;
    if (image->map_formats[MAP_LABELS] && !image->maps[MAP_LABELS])
        console_say(TONE_WARNING, "the options: --labels-format does nothing without --labels");
    if (image->map_formats[MAP_CONTOURS] && !image->maps[MAP_CONTOURS])
        console_say(TONE_WARNING, "the options: --contours-format does nothing without --contours");
    if (settings->batch.recursive && !is_batch)
        console_say(TONE_WARNING, "the options: --recursive does nothing without a folder");
    if (settings->common.allow_loss && !settings->common.force)
        console_say(TONE_WARNING, "the options: --allow-loss does nothing without --force");
}

/* A file that a batch left undone may be retried by itself, and the batch must then know of that. */
static ths_status convert_under_journal(struct file_job *job, const char *path, struct journal *journal,
                                        struct claim *claim, ths_error *error)
{
    bool is_known = false;
    TRY(journal_look_up(journal, path_name(path), &is_known, error));
    TRY(journal_claim(journal, path, path_name(path), claim, error));
    if (claim->is_done)
        return FAIL(error, THS_ERROR_DATA,
                    "%s: an unfinished batch has smoothed it already; remove %s to smooth it again",
                    job->paths[OUT_PICTURE], journal->path);
    TRY(journal_begin(journal, false, false, error));
    job->outputs = (struct outputs){.before_naming = claim_record, .user = claim};
    return convert_file(job, NULL, error);
}

static ths_status replace_single(struct file_job *job, const char *path, const char *folder, ths_error *error)
{
    struct journal journal;
    struct claim claim = {0};
    ths_status status = journal_open(&journal, folder, job->settings, false, error);
    if (status == THS_OK)
        status = journal.file ? convert_under_journal(job, path, &journal, &claim, error)
                              : convert_file(job, NULL, error);
    claim_release(&claim);
    journal_close(&journal, NULL, NULL);
    return status;
}

static ths_status run_single(struct file_job *job, ths_error *error)
{
    job->input = settings_operand(&job->settings->common, 0);
    name_single_outputs(job->settings, job->paths);
    if (!path_is_input(job->input, job->paths[OUT_PICTURE]))
        return convert_file(job, NULL, error);
    char *path = path_resolve(job->paths[OUT_PICTURE]), *folder = path ? path_folder(path) : NULL;
    ths_status status = folder ? replace_single(job, path, folder, error) : FAIL_MEMORY(error);
    alloc_free(path);
    alloc_free(folder);
    return status;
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
static void range_guide(const struct settings *settings, struct picture *guide)
{
    struct warnings warnings = {0};
    settings_warn_of_range(&guide->image, NULL, &warnings);
    if (*warnings.text && settings->picture.range.given)
        settings_apply_range(settings->picture.range, guide);
    else
        console_warn(settings->image.companions[COMPANION_GUIDE], &warnings);
}

static ths_status load_blur(const struct settings *settings, const char *name, struct picture *picture,
                            ths_error *error)
{
    bool is_formula =
        strncmp(name, "gauss:", strlen("gauss:")) == 0 || strncmp(name, "disc:", strlen("disc:")) == 0;
    if (!is_formula && strcmp(name, "-") != 0 && !path_exists(name))
        return FAIL(error, THS_ERROR_DATA,
                    "%s: no such file was found; --psf takes a picture of the blur, gauss:SIGMA, gauss:Z,Y,X "
                    "or disc:RADIUS",
                    name);
    if (!is_formula)
        return settings_load_picture(settings, name, picture, error);
    ths_image *psf;
    TRY(ths_psf_named(name, settings->image.volume, &psf, error));
    ths_image tall = view_tall(psf);
    picture->image = *psf;
    picture->image.data = view_copy(&tall).data;
    ths_free(psf);
    return picture->image.data ? THS_OK : FAIL_MEMORY(error);
}

static ths_status load_companions(struct file_job *job, struct picture pictures[COMPANIONS], ths_error *error)
{
    for (enum companion kind = 0; kind < COMPANIONS; kind++) {
        const char *path = job->settings->image.companions[kind];
        if (!path)
            continue;
        TRY((kind == COMPANION_PSF ? load_blur : settings_load_picture)(job->settings, path, &pictures[kind],
                                                                        error));
        job->companions[kind] = &pictures[kind].image;
    }
    if (job->companions[COMPANION_GUIDE])
        range_guide(job->settings, &pictures[COMPANION_GUIDE]);
    return THS_OK;
}

ths_status image_command(const struct settings *settings, ths_error *error)
{
    const char *folder = batch_folder(settings);
    TRY(check_usage(settings, folder, error));
    warn_of_idle_options(settings, folder);
    struct picture companions[COMPANIONS] = {0};
    struct file_job job = {.settings = settings, .control = console_control(&settings->common, "smoothing")};
    ths_status status = load_companions(&job, companions, error);
    if (status == THS_OK)
        status = folder ? run_batch(&job, folder, error) : run_single(&job, error);
    for (enum companion kind = 0; kind < COMPANIONS; kind++)
        picture_free(&companions[kind]);
    return status;
}
