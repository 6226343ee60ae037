#include "cli/outputs.h"

#include "base/alloc.h"
#include "io/path.h"

#include <string.h>

/* Files take their names in this order. A batch takes the main output as the sign that all are done. */
enum rank { RANK_SIDE, RANK_MAIN, RANK_INPUT, RANKS };

struct file {
    char *path; /* This is null if the file was not asked for. */
    enum rank rank;
    struct output output;
};

static struct file *file_at(const struct outputs *outputs, size_t index)
{
    return index < outputs->files.count ? (struct file *)outputs->files.items + index : NULL;
}

static ths_status check_against_inputs(const char *output, bool is_first, struct paths inputs, bool force,
                                       ths_error *error)
{
    for (size_t i = 0; i < inputs.count; i++) {
        bool forcible = is_first && i == 0;
        if (!inputs.list[i] || (forcible && force) || !path_is_input(inputs.list[i], output))
            continue;
        return FAIL_USAGE(error, "%s: this output is also an input; choose another name%s", output,
                          forcible ? ", or give --force to replace it" : "");
    }
    return THS_OK;
}

static ths_status check_apart(const char *output, const char *other, ths_error *error)
{
    if (other && path_is_same_target(other, output))
        return FAIL_USAGE(error, "%s: two outputs would go there; give each its own name", output);
    return THS_OK;
}

ths_status outputs_check(const struct common_settings *common, struct paths inputs, struct paths paths,
                         ths_error *error)
{
    for (size_t i = 0; i < paths.count; i++) {
        if (!paths.list[i])
            continue;
        TRY(check_against_inputs(paths.list[i], i == 0, inputs, common->force, error));
        for (size_t earlier = 0; earlier < i; earlier++)
            TRY(check_apart(paths.list[i], paths.list[earlier], error));
    }
    return THS_OK;
}

static ths_status open_file(struct outputs *outputs, const char *path, enum rank rank, ths_error *error)
{
    if (!list_append(&outputs->files, &(struct file){.rank = rank}, 1, sizeof(struct file)))
        return FAIL_MEMORY(error);
    if (!path)
        return THS_OK;
    struct file *file = file_at(outputs, outputs->files.count - 1);
    file->path = strdup(path);
    return file->path ? error_about(output_open(&file->output, path, error), path, error)
                      : FAIL_MEMORY(error);
}

ths_status outputs_open(struct outputs *outputs, const struct common_settings *common, struct paths inputs,
                        struct paths paths, ths_error *error)
{
    outputs->common = common;
    outputs->named = paths.count;
    TRY(outputs_check(common, inputs, paths, error));
    if (!list_append(&outputs->inputs, inputs.list, inputs.count, sizeof *inputs.list))
        return FAIL_MEMORY(error);
    bool replaces_input = inputs.list[0] && paths.list[0] && path_is_input(inputs.list[0], paths.list[0]);
    TRY(open_file(outputs, paths.list[0], replaces_input ? RANK_INPUT : RANK_MAIN, error));
    for (size_t i = 1; i < paths.count; i++)
        TRY(open_file(outputs, paths.list[i], RANK_SIDE, error));
    return THS_OK;
}

const char *outputs_path(const struct outputs *outputs, size_t index)
{
    return file_at(outputs, index) ? file_at(outputs, index)->path : NULL;
}

struct output *outputs_at(const struct outputs *outputs, size_t index)
{
    return outputs_path(outputs, index) ? &file_at(outputs, index)->output : NULL;
}

bool outputs_replace_input(const struct outputs *outputs)
{
    return file_at(outputs, 0) && file_at(outputs, 0)->rank == RANK_INPUT;
}

ths_status outputs_write(const struct outputs *outputs, size_t index, output_write_fn *write,
                         const void *content, ths_error *error)
{
    const char *path = outputs_path(outputs, index);
    return path ? error_about(write(outputs_at(outputs, index)->file, content, error), path, error) : THS_OK;
}

ths_status outputs_add(struct outputs *outputs, const char *path, const struct list *bytes, bool is_an_input,
                       ths_error *error)
{
    TRY(check_against_inputs(path, false, (struct paths){outputs->inputs.items, outputs->inputs.count}, false,
                             error));
    for (size_t i = 0; i < outputs->named; i++)
        TRY(check_apart(path, outputs_path(outputs, i), error));
    for (size_t i = outputs->named; i < outputs->files.count; i++)
        if (path_is_same_target(path, outputs_path(outputs, i)))
            return THS_OK;
    TRY(open_file(outputs, path, is_an_input ? RANK_INPUT : RANK_SIDE, error));
    fwrite(bytes->items, 1, bytes->count, outputs_at(outputs, outputs->files.count - 1)->file);
    return THS_OK;
}

ths_status outputs_check_losses(const struct outputs *outputs, struct warnings *warnings, ths_error *error)
{
    if (!outputs_replace_input(outputs))
        return THS_OK;
    const struct file *file = file_at(outputs, 0);
    if (file->output.lacks_attributes)
        warnings_add_loss(warnings, "its extended attributes cannot be copied");
    if (!*warnings->losses || outputs->common->allow_loss)
        return THS_OK;
    char losses[2 * sizeof warnings->losses] = "";
    for (const char *line = warnings->losses, *end; (end = strchr(line, '\n')); line = end + 1)
        snprintf(losses + strlen(losses), sizeof losses - strlen(losses), "%.*s; ", (int)(end - line), line);
    return FAIL(error, THS_ERROR_DATA,
                "%s: to replace it would lose data: %swrite elsewhere, or give --allow-loss", file->path,
                losses);
}

static ths_status complete_all(const struct outputs *outputs, struct warnings *warnings, ths_error *error)
{
    TRY(outputs_check_losses(outputs, warnings, error));
    struct file *file;
    for (size_t i = 0; (file = file_at(outputs, i)); i++) {
        file->output.durable = outputs->durable || outputs_replace_input(outputs);
        if (file->path)
            TRY(error_about(output_complete(&file->output, error), file->path, error));
    }
    const struct output *first = outputs_at(outputs, 0);
    return first && outputs->before_naming ? outputs->before_naming(outputs->user, first->file, error)
                                           : THS_OK;
}

static ths_status close_file(struct file *file, ths_status status, ths_error *error)
{
    ths_status closed = output_close(&file->output, status, error);
    if (status == THS_OK)
        status = error_about(closed, file->path, error);
    alloc_free(file->path);
    return status;
}

ths_status outputs_close(struct outputs *outputs, ths_status status, struct warnings *warnings,
                         ths_error *error)
{
    if (status == THS_OK)
        status = complete_all(outputs, warnings, error);
    struct file *file;
    for (enum rank rank = 0; rank < RANKS; rank++)
        for (size_t i = 0; (file = file_at(outputs, i)); i++)
            if (file->rank == rank)
                status = close_file(file, status, error);
    list_free(&outputs->inputs);
    list_free(&outputs->files);
    return status;
}
