/* Text with a separator between the cells. */
#include "base/util.h"
#include "io/table/writer.h"

/* A table of short cells takes this many bytes of memory for each byte of text. */
enum { GRID_BYTES = 16 };

static ths_status read_delimited(struct table *table, struct decoded_text *text,
                                 const struct table_reading *reading)
{
    if (size_product(text->bytes.count, GRID_BYTES) > reading->max_memory)
        return FAIL(reading->error, THS_ERROR_MEMORY,
                    "is too large for the memory limit; save it as NPY, or raise --max-memory");
    struct sheet sheet = {
        .text = text->bytes, .is_plain_utf8 = text->was_plain_utf8, .given = reading->dialect};
    text->bytes = (struct list){0};
    ths_status status = sheet_parse(&sheet, reading->warnings, reading->error);
    if (status == THS_OK)
        return table_of_sheet(table, sheet, reading->error);
    sheet_free(&sheet);
    return status;
}

static ths_status write_delimited(const struct numbers *numbers, const struct table_writing *writing)
{
    struct table_writer writer = writer_start(writing);
    for (size_t row = 0; row < numbers->rows; row++) {
        for (size_t column = 0; column < numbers->columns; column++)
            writer_number(&writer, *numbers_at(numbers, row, column));
        writer_end_line(&writer);
    }
    return THS_OK;
}

const struct table_format delimited_format = {.name = "text",
                                              .extensions = "csv txt",
                                              .read_text = read_delimited,
                                              .write = write_delimited,
                                              .has_cells = true};

const struct table_format tabbed_format = {
    .name = "text with tabs", .extensions = "tsv tab", .write = write_delimited, .has_cells = true};
