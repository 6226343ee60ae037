#include "io/table/groups.h"

#include "base/alloc.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct key {
    struct cell text; /* A sheet's key is text. */
    double number;    /* An array's key is a number. */
    size_t row;
};

static int compare_names(const struct key *a, const struct key *b)
{
    if (a->text.length != b->text.length)
        return a->text.length < b->text.length ? -1 : 1;
    int order = memcmp(a->text.text, b->text.text, a->text.length);
    return order ? order : (a->number > b->number) - (a->number < b->number);
}

static int compare_keys(const void *first, const void *second)
{
    const struct key *a = first, *b = second;
    int order = compare_names(a, b);
    return order ? order : (a->row > b->row) - (a->row < b->row);
}

static int compare_first_rows(const void *first, const void *second)
{
    size_t a = ((const struct row_group *)first)->rows[0], b = ((const struct row_group *)second)->rows[0];
    return (a > b) - (a < b);
}

static struct key key_of(const struct table *table, size_t row, size_t column)
{
    if (table->sheet)
        return (struct key){sheet_cell(table->sheet, row, column), 0, row};
    double number = *numbers_at(table->numbers, row, column);
    return isnan(number) ? (struct key){{"nan", 3}, 0, row} : (struct key){{"", 0}, number, row};
}

static char *name_of(const struct table *table, const struct key *key)
{
    char number[32];
    int length = snprintf(number, sizeof number, "%.15g", key->number);
    return cell_copy(table->sheet || key->text.length ? key->text : (struct cell){number, (size_t)length});
}

static bool cut_into_groups(struct groups *groups, const struct table *table, const struct key *keys)
{
    size_t count = 1;
    for (size_t i = 1; i < table->rows; i++)
        count += compare_names(&keys[i - 1], &keys[i]) != 0;
    if (!(groups->all = alloc_zeroed(count, sizeof *groups->all)))
        return false;
    for (size_t i = 0; i < table->rows; i++) {
        groups->rows[i] = keys[i].row;
        if (i == 0 || compare_names(&keys[i - 1], &keys[i]) != 0)
            groups->all[groups->count++] = (struct row_group){name_of(table, &keys[i]), groups->rows + i, 0};
        if (!groups->all[groups->count - 1].name)
            return false;
        groups->all[groups->count - 1].count++;
    }
    qsort(groups->all, groups->count, sizeof *groups->all, compare_first_rows);
    for (size_t i = 1; i < groups->count; i++)
        groups->largest = groups->all[i].count > groups->all[groups->largest].count ? i : groups->largest;
    return true;
}

static bool sort_into_groups(struct groups *groups, const struct table *table, size_t column)
{
    struct key *keys = alloc_bulk(table->rows, sizeof *keys);
    if (!keys)
        return false;
    for (size_t row = 0; row < table->rows; row++)
        keys[row] = key_of(table, row, column);
    qsort(keys, table->rows, sizeof *keys, compare_keys);
    bool has_room = cut_into_groups(groups, table, keys);
    alloc_free(keys);
    return has_room;
}

static bool take_all_rows(struct groups *groups, size_t rows)
{
    if (!(groups->all = alloc_zeroed(1, sizeof *groups->all)))
        return false;
    for (size_t row = 0; row < rows; row++)
        groups->rows[row] = row;
    groups->all[groups->count++] = (struct row_group){NULL, groups->rows, rows};
    return true;
}

ths_status groups_find(struct groups *groups, const struct table *table, size_t column, ths_error *error)
{
    *groups = (struct groups){.rows = alloc_bulk(table->rows, sizeof(size_t))};
    bool has_room = groups->rows && (column == SIZE_MAX ? take_all_rows(groups, table->rows)
                                                        : sort_into_groups(groups, table, column));
    return has_room ? THS_OK : FAIL_MEMORY(error);
}

void groups_free(struct groups *groups)
{
    for (size_t i = 0; i < groups->count; i++)
        alloc_free(groups->all[i].name);
    alloc_free(groups->all);
    alloc_free(groups->rows);
}

ths_status group_as_table(struct table_part *part, const struct table *whole, const struct row_group *group,
                          ths_error *error)
{
    size_t row_size = whole->sheet ? sizeof(size_t) : whole->columns * sizeof(double);
    *part = (struct table_part){.table = *whole};
    if (group->count == whole->rows)
        return THS_OK;
    if (!(part->memory = alloc_bulk(group->count, row_size)))
        return FAIL_MEMORY(error);
    const char *rows =
        whole->sheet ? (const char *)whole->sheet->records : (const char *)whole->numbers->values;
    for (size_t i = 0; i < group->count; i++)
        memcpy((char *)part->memory + i * row_size, rows + group->rows[i] * row_size, row_size);
    part->table.rows = group->count;
    if (whole->sheet) {
        part->sheet = *whole->sheet;
        part->sheet.rows = group->count;
        part->sheet.records = part->memory;
        part->table.sheet = &part->sheet;
    } else {
        part->numbers = (struct numbers){group->count, whole->columns, part->memory};
        part->table.numbers = &part->numbers;
    }
    return THS_OK;
}
