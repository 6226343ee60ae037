/* The HTML page that compares settings. It needs no other file. */
#pragma once

#include "base/alloc.h"
#include "io/image/excerpt.h"

#include <stdio.h>

/* A picture is shown whole. If that means reducing it, a part is shown at its own size too. */
enum page_view { VIEW_WHOLE, VIEW_PART, VIEWS };

struct page_cell {
    char label[64], options[160];
    struct list pictures[VIEWS], edges[VIEWS]; /* Each is a PNG file. */
};

struct html_page {
    const char *input; /* The page's commands use this name. */
    size_t width, height;
    struct pixel_area part;
    bool has_part;
    struct list originals[VIEWS];
    const struct page_cell *cells;
    size_t grid_count, grid_columns, preset_count; /* The presets follow the grid. */
};

void page_write(FILE *file, const struct html_page *page);
