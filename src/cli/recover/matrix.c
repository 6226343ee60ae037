#include "cli/recover/matrix.h"

#include "base/util.h"
#include "cli/console.h"
#include "cli/tables.h"

#include <math.h>

/* Leading columns of labels, or an index without a name as pandas writes it, are no part of the matrix. */
static size_t label_columns(const struct table *table)
{
    size_t count = 0;
    while (count + 1 < table->columns && table_kind(table, count) != CELL_NUMBER)
        count++;
    const struct record *header = sheet_header(table->sheet);
    return count ? count : table->columns > 1 && header && !sheet_name(table->sheet, 0).length;
}

/* A separator at the end of each line may be just a habit, but a name promises a column. */
static ths_status check_empty_columns(const struct matrix_file *file, ths_error *error)
{
    const struct table *table = &file->table;
    if (sheet_name(table->sheet, table->columns).length)
        return FAIL(error, THS_ERROR_DATA, "column %zu has a name but no numbers; fill it, or remove it",
                    table->columns + 1);
    if (table->columns > 1 && table_kind(table, 0) == CELL_MISSING)
        console_say(TONE_WARNING, "%s: column 1 is empty, and is left out", file->path);
    if (sheet_record(table->sheet, 0)->count > table->columns)
        console_say(TONE_WARNING, "%s: column %zu is empty, and is left out", file->path, table->columns + 1);
    return THS_OK;
}

static ths_status check_entries(const struct matrix_file *file, size_t first, ths_error *error)
{
    const ths_matrix *matrix = &file->matrix;
    for (size_t i = 0; i < matrix->rows * matrix->columns; i++) {
        if (isfinite(matrix->data[i]))
            continue;
        size_t row = i / matrix->columns, column = first + i % matrix->columns;
        struct cell cell = file->table.sheet ? sheet_cell(file->table.sheet, row, column)
                                             : (struct cell){"NaN or infinite", 15};
        return FAIL(error, THS_ERROR_DATA, "row %zu, column %zu is %s%.*s; every entry must be a number",
                    row + 1, column + 1, cell.length ? "" : "empty", CELL_SHOWN(cell));
    }
    return THS_OK;
}

static ths_status take_matrix(struct matrix_file *file, struct arena *arena, ths_error *error)
{
    const struct table *table = &file->table;
    ths_matrix *matrix = &file->matrix;
    size_t first = table->sheet ? label_columns(table) : 0;
    *matrix = (ths_matrix){.rows = table->rows, .columns = table->columns - first};
    if (!table->sheet) {
        matrix->data = table->numbers ? table->numbers->values : NULL;
        return matrix->data ? check_entries(file, first, error) : THS_OK;
    }
    TRY(check_empty_columns(file, error));
    matrix->data = arena_take(arena, size_product(matrix->rows, matrix->columns), sizeof(double));
    if (!matrix->data)
        return FAIL_MEMORY(error);
    for (size_t column = 0; column < matrix->columns; column++)
        TRY(table_numbers(table, first + column, matrix->data + column, matrix->columns, error));
    return check_entries(file, first, error);
}

ths_status matrix_load(struct matrix_file *file, const struct settings *settings, struct arena *arena,
                       ths_error *error)
{
    TRY(settings_load_table(settings, file->path, file->may_be_sparse, &file->table, error));
    return error_about(take_matrix(file, arena, error), file->path, error);
}

/* A first row with text in its first cell is taken for a header. */
static ths_status blame_header(const struct matrix_file *file, const struct matrix_file *other,
                               ths_error *error)
{
    const struct sheet *sheet = file->table.sheet;
    const struct record *header = sheet ? sheet_header(sheet) : NULL;
    if (!header || file->matrix.rows + 1 != other->matrix.rows ||
        (header->count > 1 && grid_kind(&sheet->grid, header, 1) != CELL_NUMBER))
        return THS_OK;
    return FAIL(error, THS_ERROR_DATA,
                "%s: line %zu is read as a header, because '%.*s' is no number, and so it has one row fewer "
                "than %s; correct that cell, or add the row",
                file->path, header->line, CELL_SHOWN(grid_cell(&sheet->grid, header, 0)), other->path);
}

ths_status matrix_match_shapes(const struct matrix_file *a, struct matrix_file *b, ths_error *error)
{
    const ths_matrix *left = &a->matrix;
    ths_matrix *right = &b->matrix;
    if (right->rows == 1 && right->columns == left->rows)
        *right = (ths_matrix){.data = right->data, .rows = left->rows, .columns = 1};
    if (right->rows == left->rows)
        return THS_OK;
    TRY(blame_header(a, b, error));
    TRY(blame_header(b, a, error));
    return FAIL(error, THS_ERROR_DATA,
                "%s is %zu x %zu and %s is %zu x %zu; they must have as many rows as each other%s", a->path,
                left->rows, left->columns, b->path, right->rows, right->columns,
                right->rows == left->columns || right->columns == left->rows ? ", so transpose one" : "");
}
