#include "cli/table/settings.h"

#include "cli/console.h"
#include "io/path.h"

ths_status settings_load_table(const struct settings *settings, const char *path, struct table *table,
                               ths_error *error)
{
    static const char separators[] = {0, ',', ';', '\t', '|', ' '};
    static const unsigned marks[] = {0, MARK_POINT, MARK_COMMA};
    struct table_format format = {separators[settings->separator + 1], marks[settings->decimal + 1],
                                  settings_control(settings).max_memory};
    struct warnings warnings = {""};
    struct input input;
    *table = (struct table){0};
    ths_status status = input_open(&input, path, error);
    if (status == THS_OK)
        status = table_read(table, &input, format, &warnings, error);
    input_close(&input);
    console_warn(path, &warnings);
    if (status == THS_OK && !table->array)
        console_say(TONE_DETAIL, "%s: %zu rows of %zu columns from line %zu on, %s a header", path,
                    table->rows, table->columns, grid_record(&table->grid, table->layout.first)->line,
                    table_has_header(table) ? "under" : "without");
    return error_about(status, path, error);
}

ths_status settings_check_formats(const struct settings *settings, const char *output, ths_error *error)
{
    if (path_has_extension(output, "xlsx xls ods json mat npz parquet png jpg svg pdf"))
        return FAIL_USAGE(
            error, "%s: the output is a text table or an NPY array; end its name in .csv or .npy", output);
    if (settings->jumps && path_has_extension(settings->jumps, "npy svg json xlsx"))
        return FAIL_USAGE(error, "%s: the jumps are a text table; end its name in .csv", settings->jumps);
    if (!settings->plot || !*path_extension(settings->plot) || path_has_extension(settings->plot, "svg"))
        return THS_OK;
    return FAIL_USAGE(error, "%s: the plot is an SVG; end its name in .svg", settings->plot);
}
