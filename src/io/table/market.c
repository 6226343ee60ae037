#include "io/table/market.h"

#include "base/util.h"
#include "base/view.h"
#include "io/input.h"
#include "io/path.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define BANNER "%%MatrixMarket"

struct parser {
    const char *at;
    size_t line;
    bool sparse, pattern;
    int mirror; /* the factor of an entry's mirror image; 0 if it has none */
    ths_error *error;
};

bool market_recognises(const char *text)
{
    return strncasecmp(text, BANNER, strlen(BANNER)) == 0;
}

ths_status market_allocate(size_t rows, size_t columns, size_t max_memory, double **data, ths_error *error)
{
    if (size_product(size_product(rows, columns), sizeof(double)) > max_memory)
        return FAIL(error, THS_ERROR_MEMORY,
                    "%zu x %zu numbers are over the memory limit; raise --max-memory", rows, columns);
    *data = alloc_zeroed(rows * columns, sizeof(double));
    return *data ? THS_OK : FAIL_MEMORY(error);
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
    char object[16] = "", storage[16] = "", field[16] = "", symmetry[16] = "";
    int words = sscanf(parser->at + strlen(BANNER), "%15s %15s %15s %15s", object, storage, field, symmetry);
    if (word_is_among(field, "complex"))
        return FAIL(parser->error, THS_ERROR_DATA, "the matrix is complex, and only real data can be used");
    parser->sparse = word_is_among(storage, "coordinate");
    parser->pattern = parser->sparse && word_is_among(field, "pattern");
    parser->mirror = word_is_among(symmetry, "symmetric") - word_is_among(symmetry, "skew-symmetric");
    if (words == 4 && word_is_among(object, "matrix") &&
        (parser->sparse || word_is_among(storage, "array")) &&
        (parser->pattern || word_is_among(field, "real double integer")) &&
        (parser->mirror || word_is_among(symmetry, "general")))
        return THS_OK;
    return FAIL(parser->error, THS_ERROR_DATA,
                "line 1 must name a real matrix, such as '%s matrix array real general'", BANNER);
}

static ths_status take_entry(struct parser *parser, const ths_matrix *matrix, size_t i, size_t j)
{
    double value = 1;
    if (!parser->pattern)
        TRY(take_number(parser, &value));
    *matrix_at(matrix, i, j) += value;
    if (parser->mirror && i != j)
        *matrix_at(matrix, j, i) += parser->mirror * value;
    return THS_OK;
}

static ths_status parse_entries(struct parser *parser, const ths_matrix *matrix)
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

ths_status market_parse(const char *text, size_t max_memory, ths_matrix *matrix, ths_error *error)
{
    struct parser parser = {.at = text, .line = 1, .error = error};
    TRY(parse_banner(&parser));
    TRY(take_whole(&parser, 1, INT32_MAX, &matrix->rows));
    TRY(take_whole(&parser, 1, INT32_MAX, &matrix->columns));
    if (parser.mirror && matrix->rows != matrix->columns)
        return FAIL(error, THS_ERROR_DATA, "line %zu: a symmetric matrix must be square", parser.line);
    TRY(market_allocate(matrix->rows, matrix->columns, max_memory, &matrix->data, error));
    return parse_entries(&parser, matrix);
}
