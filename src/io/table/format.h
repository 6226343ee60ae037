/* The table of formats that tables come in. */
#pragma once

#include "io/input.h"
#include "io/table/table.h"

struct table_reading {
    struct input *input;
    struct dialect dialect;
    size_t max_memory;
    struct warnings *warnings;
    ths_error *error;
    bool keeps_sparse;
};

/* This is a file's text in UTF-8. A reader may take the list over, and then leaves it empty. */
struct decoded_text {
    struct list bytes;
    bool was_plain_utf8;
};

struct table_writing {
    FILE *file;
    const struct table_format *format;
    const struct table *like; /* The output keeps the style of this table, which was read. */
    ths_error *error;
    char separator;   /* 0 means the separator of `like`. */
    bool replaces_it; /* The output replaces the file of `like`, and so keeps its type of number. */
};

/* A format is read either from bytes, with the first two functions, or from text, with the next two. */
struct table_format {
    const char *name;
    const char *extensions; /* Spaces separate the extensions. */
    bool (*recognises)(const uint8_t head[HEAD_SIZE]);
    ths_status (*read)(struct table *table, const struct table_reading *reading);
    bool (*recognises_text)(const char *text);
    ths_status (*read_text)(struct table *table, struct decoded_text *text,
                            const struct table_reading *reading);
    ths_status (*write)(const struct numbers *numbers, const struct table_writing *writing);
    bool has_cells; /* The format holds names and text, as well as numbers. */
};

extern const struct table_format npy_format, market_format, wav_format, delimited_format, tabbed_format;

bool is_wav(const uint8_t head[HEAD_SIZE]);

/* Finds the format from the content. Call table_free even after a failure. */
ths_status table_read(struct table *table, const struct table_reading *reading);

/* Finds the format that an output's name asks for. A name that asks for none gets delimited text. */
ths_status table_format_for_name(const char *path, const struct table_format **format, ths_error *error);
