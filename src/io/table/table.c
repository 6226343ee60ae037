#include "io/table/table.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/table/decimal.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

ths_status numbers_allocate(struct numbers *numbers, size_t rows, size_t columns, size_t max_memory,
                            ths_error *error)
{
    if (size_product(size_product(rows, columns), sizeof(double)) > max_memory)
        return FAIL(error, THS_ERROR_MEMORY,
                    "%zu x %zu numbers are over the memory limit; raise --max-memory", rows, columns);
    *numbers = (struct numbers){rows, columns, alloc_bulk(rows * columns, sizeof(double))};
    return numbers->values ? THS_OK : FAIL_MEMORY(error);
}

ths_status table_of_numbers(struct table *table, struct numbers numbers, ths_error *error)
{
    *table = (struct table){numbers.rows, numbers.columns, .numbers = alloc_zeroed(1, sizeof numbers)};
    if (!table->numbers) {
        alloc_free(numbers.values);
        return FAIL_MEMORY(error);
    }
    *table->numbers = numbers;
    return THS_OK;
}

ths_status table_of_sheet(struct table *table, struct sheet sheet, ths_error *error)
{
    *table = (struct table){sheet.rows, sheet.layout.width, .sheet = alloc_zeroed(1, sizeof sheet)};
    if (!table->sheet) {
        sheet_free(&sheet);
        return FAIL_MEMORY(error);
    }
    *table->sheet = sheet;
    return THS_OK;
}

void table_free(struct table *table)
{
    if (table->numbers)
        alloc_free(table->numbers->values);
    if (table->sheet)
        sheet_free(table->sheet);
    alloc_free(table->numbers);
    alloc_free(table->sheet);
    alloc_free(table->sparse);
    *table = (struct table){0};
}

char *table_name(const struct table *table, size_t column)
{
    struct cell name = table->sheet ? sheet_name(table->sheet, column) : (struct cell){"", 0};
    char numbered[32];
    if (!name.length)
        name = (struct cell){numbered, (size_t)snprintf(numbered, sizeof numbered, "column_%zu", column + 1)};
    return cell_copy(name);
}

/* These count the columns whose names equal a wanted one. */
struct matches {
    size_t count, first;
    char all_names[800]; /* This lists every column, with its number. */
};

static bool match_names(const struct table *table, const char *wanted,
                        int (*compare)(const char *, const char *), struct matches *matches)
{
    *matches = (struct matches){0};
    for (size_t column = 0; column < table->columns; column++) {
        char *name = table_name(table, column);
        if (!name)
            return false;
        if (compare(name, wanted) == 0 && matches->count++ == 0)
            matches->first = column;
        size_t used = strlen(matches->all_names);
        snprintf(matches->all_names + used, sizeof matches->all_names - used, "%s%zu '%s'",
                 column ? ", " : "", column + 1, name);
        alloc_free(name);
    }
    return true;
}

ths_status table_find(const struct table *table, const char *name, size_t *column, ths_error *error)
{
    char *end;
    size_t number = strtoul(name, &end, 10);
    if (!*end && number >= 1 && number <= table->columns) {
        *column = number - 1;
        return THS_OK;
    }
    struct matches matches;
    if (!match_names(table, name, strcmp, &matches) ||
        (!matches.count && !match_names(table, name, strcasecmp, &matches)))
        return FAIL_MEMORY(error);
    *column = matches.first;
    if (matches.count == 1)
        return THS_OK;
    return FAIL(error, THS_ERROR_DATA, "%s column '%s'; give a name or a number from: %s",
                matches.count ? "has more than one" : "has no", name, matches.all_names);
}

ths_status table_numbers(const struct table *table, size_t column, double *values, size_t stride,
                         ths_error *error)
{
    if (table->sheet)
        return decimal_read_column(table->sheet, column, values, stride, error);
    for (size_t row = 0; row < table->rows; row++)
        values[row * stride] = *numbers_at(table->numbers, row, column);
    return THS_OK;
}
