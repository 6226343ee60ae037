#include "io/table/format.h"

#include "base/util.h"
#include "io/path.h"
#include "io/text.h"

#include <string.h>

/* Delimited text takes whatever the others leave. */
static const struct table_format *const formats[] = {&npy_format, &market_format,
#ifdef SNDFILE_LIBRARY
                                                     &wav_format,
#endif
                                                     &tabbed_format, &delimited_format};

/* These extensions promise a format that tables cannot be written in. */
#define FOREIGN_EXTENSIONS                                                                           \
    "xlsx xlsm xls ods numbers docx json xml html mat npz h5 hdf5 nc parquet feather pkl db sqlite " \
    "zip gz png jpg tif svg pdf wav flac mp3 ogg aiff"

static bool is_workbook(const uint8_t head[HEAD_SIZE])
{
    return memcmp(head, "PK\3\4", 4) == 0 || memcmp(head, "\xd0\xcf\x11\xe0", 4) == 0;
}

bool is_wav(const uint8_t head[HEAD_SIZE])
{
    return (memcmp(head, "RIFF", 4) == 0 || memcmp(head, "RF64", 4) == 0) && memcmp(head + 8, "WAVE", 4) == 0;
}

static ths_status read_text(struct table *table, struct decoded_text *text,
                            const struct table_reading *reading)
{
    TRY(input_read_all(reading->input, &text->bytes, reading->max_memory, reading->error));
    TRY(text_decode(&text->bytes, &text->was_plain_utf8, reading->error));
    const struct table_format *format = &delimited_format;
    for (size_t i = 0; i < COUNT(formats); i++)
        if (formats[i]->recognises_text && formats[i]->recognises_text(text->bytes.items))
            format = formats[i];
    TRY(format->read_text(table, text, reading));
    table->format = format;
    return THS_OK;
}

static ths_status read_bytes(struct table *table, const struct table_format *format,
                             const struct table_reading *reading)
{
    TRY(format->read(table, reading));
    table->format = format;
    if (input_has_more(reading->input))
        snprintf(table->left_out, sizeof table->left_out, " the data after its end");
    return THS_OK;
}

ths_status table_read(struct table *table, const struct table_reading *reading)
{
    *table = (struct table){0};
    for (size_t i = 0; i < COUNT(formats); i++)
        if (formats[i]->recognises && formats[i]->recognises(reading->input->head))
            return read_bytes(table, formats[i], reading);
    if (is_wav(reading->input->head))
        return FAIL(
            reading->error, THS_ERROR_DATA,
            "WAV cannot be read; build thsmooth with -DTHSMOOTH_SNDFILE=ON, and that library's headers");
    if (is_workbook(reading->input->head))
        return FAIL(reading->error, THS_ERROR_DATA,
                    "is a workbook or an archive; save the table as CSV, or the array as NPY");
    struct decoded_text text = {0};
    ths_status status = read_text(table, &text, reading);
    list_free(&text.bytes);
    return status;
}

ths_status table_format_for_name(const char *path, const struct table_format **format, ths_error *error)
{
    char known[80] = "";
    for (size_t i = 0; i < COUNT(formats); i++) {
        *format = formats[i];
        if (path_has_extension(path, formats[i]->extensions))
            return THS_OK;
        snprintf(known + strlen(known), sizeof known - strlen(known), " %s", formats[i]->extensions);
    }
    *format = &delimited_format;
    if (!path_has_extension(path, FOREIGN_EXTENSIONS))
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT,
                "%s: a table cannot be written in this format; end its name in one of:%s", path, known);
}
