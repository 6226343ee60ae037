#include "cli/tables.h"

#include "cli/console.h"
#include "io/path.h"

/* The arrays are in the order of the options' words. */
static struct dialect dialect_of(const struct table_settings *settings)
{
    static const char separators[] = ",;\t| ";
    static const unsigned marks[] = {MARK_POINT, MARK_COMMA};
    struct dialect dialect = {0};
    if (settings->separator.given)
        dialect.separator = separators[settings->separator.index];
    if (settings->decimal.given)
        dialect.mark = marks[settings->decimal.index];
    return dialect;
}

ths_status settings_load_table(const struct settings *settings, const char *path, bool keeps_sparse,
                               struct table *table, ths_error *error)
{
    struct warnings warnings = {0};
    struct input input;
    struct table_reading reading = {
        &input, dialect_of(&settings->table), settings->common.max_memory, &warnings, error, keeps_sparse};
    *table = (struct table){0};
    ths_status status = input_open(&input, path, error);
    if (status == THS_OK)
        status = table_read(table, &reading);
    input_close(&input);
    console_warn(path, &warnings);
    return error_about(status, path, error);
}

ths_status settings_check_plot(const char *path, ths_error *error)
{
    if (!path || !*path_extension(path) || path_has_extension(path, "svg"))
        return THS_OK;
    return FAIL_USAGE(error, "%s: the plot is an SVG; end its name in .svg", path);
}

ths_status settings_check_listing(const char *path, ths_error *error)
{
    const struct table_format *format;
    if (!path || (table_format_for_name(path, &format, NULL) == THS_OK && format->has_cells))
        return THS_OK;
    return FAIL_USAGE(error, "%s: this is a table of text; end its name in .csv", path);
}

struct saving {
    struct table_writing writing;
    table_write_fn *write;
    const void *content;
};

static ths_status write_to_file(FILE *file, const void *context, ths_error *error)
{
    const struct saving *saving = context;
    struct table_writing writing = saving->writing;
    writing.file = file;
    writing.error = error;
    return saving->write(saving->content, &writing);
}

ths_status write_table(const struct outputs *outputs, size_t index, const char *like_path,
                       const struct table *like, table_write_fn *write, const void *content, ths_error *error)
{
    struct saving saving = {.writing.like = like, .write = write, .content = content};
    const char *path = outputs_path(outputs, index);
    if (!path)
        return THS_OK;
    saving.writing.replaces_it = path_is_input(like_path, path);
    TRY(table_format_for_name(path, &saving.writing.format, error));
    if (saving.writing.format == &tabbed_format)
        saving.writing.separator = '\t';
    else if (path_has_extension(path, "csv") && !path_has_extension(like_path, "csv"))
        saving.writing.separator = ',';
    return outputs_write(outputs, index, write_to_file, &saving, error);
}
