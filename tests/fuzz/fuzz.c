#include "fuzz.h"

#include "io/table/timeline.h"
#include "io/table/writer.h"

/* An odd size stands for a pipe, whose length is not known. */
static bool open_bytes(struct input *input, const uint8_t *data, size_t size)
{
    FILE *file = size ? fmemopen((void *)data, size, "rb") : NULL;
    return file && input_adopt(input, file, size % 2 ? SIZE_MAX : size, NULL) == THS_OK;
}

static FILE *sink(void)
{
    static FILE *file;
    if (!file)
        file = fopen("/dev/null", "we");
    return file;
}

void fuzz_picture(const struct codec *codec, const uint8_t *data, size_t size)
{
    struct input input = {0};
    struct warnings warnings = {0};
    ths_error error;
    struct reading reading = {
        &input, {1 << 16, FUZZ_MEMORY, FUZZ_MEMORY, 1}, .warnings = &warnings, .error = &error};
    for (bool more = open_bytes(&input, data, size); more;) {
        struct picture picture;
        more = codec_read(codec, &picture, &reading) == THS_OK;
        if (more)
            fwrite(picture.image.data, 1, image_bytes(&picture.image), sink());
        more = more && codec->has_next_frame && codec->has_next_frame(&input);
        picture_free(&picture);
    }
    input_close(&input);
}

static void add_cell(struct table_writer *writer, size_t row, const void *context)
{
    writer_text(writer, context, row ? "" : "_smooth");
}

static void use_table(const struct table *table, struct warnings *warnings, ths_error *error)
{
    struct timeline timeline;
    size_t found;
    double *values = alloc_zeroed(table->rows, sizeof(double));
    for (size_t column = 0; values && column < table->columns; column++)
        table_numbers(table, column, values, 1, error);
    free(values);
    timeline_find(&timeline, table, SIZE_MAX, SIZE_MAX, warnings, error);
    timeline_free(&timeline);
    table_find(table, "value", &found, error);
    char *name = table_name(table, table->columns - 1);
    if (name)
        writer_extend(&(struct table_writing){sink(), &delimited_format, table, error,
                                              .separator = table->rows % 2 ? '\t' : 0},
                      add_cell, name);
    free(name);
}

void fuzz_table(struct dialect dialect, size_t max_memory, const uint8_t *data, size_t size)
{
    struct input input = {0};
    struct warnings warnings = {0};
    struct table table = {0};
    ths_error error;
    if (open_bytes(&input, data, size) &&
        table_read(&table, &(struct table_reading){&input, dialect, max_memory, &warnings, &error,
                                                   size % 3 == 0}) == THS_OK &&
        !table.sparse)
        use_table(&table, &warnings, &error);
    table_free(&table);
    input_close(&input);
}
