/* The HTML page that compares settings. It needs no other file. */
#pragma once

#include "base/alloc.h"

#include <stdio.h>

struct page_cell {
    char label[64], options[160];
    struct list picture, edges; /* PNG files */
};

struct page {
    const char *input;  /* as the commands name it */
    const char *extent; /* a sentence on what part of the picture is shown */
    struct list original;
    const struct page_cell *cells;
    size_t grid_count, grid_columns, preset_count; /* the presets follow the grid */
};

void page_write(FILE *file, const struct page *page);
