/* Matrix Market files, dense or sparse. */
#include "base/util.h"
#include "io/path.h"
#include "io/table/format.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define BANNER "%%MatrixMarket"

struct matrix_entry {
    size_t row, column;
    double value;
};

struct parser {
    const char *at;
    size_t line;
    bool sparse, pattern;
    int mirror;          /* An entry's mirror image is this times the entry; 0 means none. */
    struct list entries; /* These collect a matrix that is not stored densely. */
    ths_error *error;
};

static bool is_market(const char *text)
{
    return strncasecmp(text, BANNER, strlen(BANNER)) == 0;
}

static void skip_blanks(struct parser *parser)
{
    for (bool comment = false; *parser->at; parser->at++) {
        comment = *parser->at == '%' || (comment && *parser->at != '\n' && *parser->at != '\r');
        if (!comment && !strchr(" \t\r\n", *parser->at))
            break;
        parser->line += *parser->at == '\n';
    }
}

static ths_status take_number(struct parser *parser, double *number)
{
    char *end;
    skip_blanks(parser);
    if (!*parser->at)
        return FAIL_TRUNCATED(parser->error);
    *number = strtod(parser->at, &end);
    if (end == parser->at || !strchr(" \t\r\n", *end))
        return FAIL(parser->error, THS_ERROR_DATA, "line %zu: a number is expected", parser->line);
    parser->at = end;
    return THS_OK;
}

static ths_status take_whole(struct parser *parser, size_t least, size_t most, size_t *whole)
{
    double number;
    TRY(take_number(parser, &number));
    if (!(number >= (double)least && number <= (double)most) || number != floor(number))
        return FAIL(parser->error, THS_ERROR_DATA, "line %zu: a whole number from %zu to %zu is expected",
                    parser->line, least, most);
    *whole = (size_t)number;
    return THS_OK;
}

static ths_status parse_banner(struct parser *parser)
{
    char object[16] = "", storage[16] = "", field[24] = "", symmetry[16] = "";
    int words = sscanf(parser->at + strlen(BANNER), "%15s %15s %23s %15s", object, storage, field, symmetry);
    if (word_is_among(field, "complex"))
        return FAIL(parser->error, THS_ERROR_DATA, "the matrix is complex, and only real data can be used");
    parser->sparse = word_is_among(storage, "coordinate");
    parser->pattern = parser->sparse && word_is_among(field, "pattern");
    parser->mirror = word_is_among(symmetry, "symmetric") - word_is_among(symmetry, "skew-symmetric");
    if (words == 4 && word_is_among(object, "matrix") &&
        (parser->sparse || word_is_among(storage, "array")) &&
        (parser->pattern || word_is_among(field, "real double integer unsigned-integer")) &&
        (parser->mirror || word_is_among(symmetry, "general")))
        return THS_OK;
    return FAIL(parser->error, THS_ERROR_DATA,
                "line 1 must name a real matrix, such as '%s matrix array real general'", BANNER);
}

static bool put_entry(struct parser *parser, const struct numbers *matrix, struct matrix_entry entry)
{
    if (!matrix->values)
        return list_append(&parser->entries, &entry, 1, sizeof entry);
    *numbers_at(matrix, entry.row, entry.column) += entry.value;
    return true;
}

static ths_status take_entry(struct parser *parser, const struct numbers *matrix, size_t i, size_t j)
{
    double value = 1;
    if (!parser->pattern)
        TRY(take_number(parser, &value));
    bool has_mirror = parser->mirror && i != j;
    bool is_put =
        put_entry(parser, matrix, (struct matrix_entry){i, j, value}) &&
        (!has_mirror || put_entry(parser, matrix, (struct matrix_entry){j, i, parser->mirror * value}));
    return is_put ? THS_OK : FAIL_MEMORY(parser->error);
}

static ths_status parse_entries(struct parser *parser, const struct numbers *matrix)
{
    size_t count = 0;
    if (parser->sparse)
        TRY(take_whole(parser, 0, INT32_MAX, &count));
    for (size_t row, column; count > 0; count--) {
        TRY(take_whole(parser, 1, matrix->rows, &row));
        TRY(take_whole(parser, 1, matrix->columns, &column));
        TRY(take_entry(parser, matrix, row - 1, column - 1));
    }
    for (size_t column = 0; !parser->sparse && column < matrix->columns; column++)
        for (size_t row = parser->mirror ? column + (parser->mirror < 0) : 0; row < matrix->rows; row++)
            TRY(take_entry(parser, matrix, row, column));
    skip_blanks(parser);
    return *parser->at ? FAIL(parser->error, THS_ERROR_DATA, "line %zu: more entries than the size announces",
                              parser->line)
                       : THS_OK;
}

/* Compresses entries that are in any order. Returns null if memory runs out. */
static struct sparse *sparse_from_entries(const struct list *entries, size_t columns)
{
    size_t count = entries->count;
    struct sparse *sparse =
        alloc_zeroed(1, sizeof *sparse + count * sizeof(double) + (count + columns + 2) * sizeof(size_t));
    if (!sparse)
        return NULL;
    sparse->values = (double *)(sparse + 1);
    sparse->indices = (size_t *)(sparse->values + count);
    sparse->starts = sparse->indices + count;

    /* Each column's place is kept one further on, where filling the column turns it into the next one's. */
    const struct matrix_entry *items = entries->items;
    for (size_t i = 0; i < count; i++)
        sparse->starts[items[i].column + 2]++;
    for (size_t column = 2; column < columns + 2; column++)
        sparse->starts[column] += sparse->starts[column - 1];
    for (size_t i = 0; i < count; i++) {
        size_t place = sparse->starts[items[i].column + 1]++;
        sparse->indices[place] = items[i].row;
        sparse->values[place] = items[i].value;
    }
    return sparse;
}

static ths_status read_sparse(struct parser *parser, struct table *table, size_t max_memory)
{
    size_t entry_size = sizeof(struct matrix_entry) + sizeof(size_t) + sizeof(double), lines = 0;
    for (const char *at = parser->at; *at; at++)
        lines += *at == '\n';
    if (size_product(lines, (parser->mirror ? 2 : 1) * entry_size) + table->columns * sizeof(size_t) >
        max_memory)
        return FAIL(parser->error, THS_ERROR_MEMORY,
                    "the matrix is over the memory limit; raise --max-memory");
    ths_status status = parse_entries(parser, &(struct numbers){table->rows, table->columns, NULL});
    table->sparse = status == THS_OK ? sparse_from_entries(&parser->entries, table->columns) : NULL;
    list_free(&parser->entries);
    return status != THS_OK || table->sparse ? status : FAIL_MEMORY(parser->error);
}

static ths_status read_market(struct table *table, struct decoded_text *text,
                              const struct table_reading *reading)
{
    struct parser parser = {.at = text->bytes.items, .line = 1, .error = reading->error};
    size_t rows, columns;
    TRY(parse_banner(&parser));
    TRY(take_whole(&parser, 1, INT32_MAX, &rows));
    TRY(take_whole(&parser, 1, INT32_MAX, &columns));
    if (parser.mirror && rows != columns)
        return FAIL(reading->error, THS_ERROR_DATA, "line %zu: a symmetric matrix must be square",
                    parser.line);
    if (parser.sparse && reading->keeps_sparse) {
        *table = (struct table){.rows = rows, .columns = columns};
        return read_sparse(&parser, table, reading->max_memory);
    }
    struct numbers numbers;
    TRY(numbers_allocate(&numbers, rows, columns, reading->max_memory, reading->error));
    memset(numbers.values, 0, rows * columns * sizeof(double));
    TRY(table_of_numbers(table, numbers, reading->error));
    if (strstr(text->bytes.items, "\n%"))
        snprintf(table->left_out, sizeof table->left_out, " the comments");
    return parse_entries(&parser, table->numbers);
}

static ths_status write_market(const struct numbers *numbers, const struct table_writing *writing)
{
    fprintf(writing->file, "%s matrix array real general\n%zu %zu\n", BANNER, numbers->rows,
            numbers->columns);
    for (size_t column = 0; column < numbers->columns; column++)
        for (size_t row = 0; row < numbers->rows; row++)
            fprintf(writing->file, "%.17g\n", *numbers_at(numbers, row, column));
    return THS_OK;
}

const struct table_format market_format = {.name = "Matrix Market",
                                           .extensions = "mtx",
                                           .recognises_text = is_market,
                                           .read_text = read_market,
                                           .write = write_market};
