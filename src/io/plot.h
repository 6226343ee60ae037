/* SVG plots: panels one above the other, whose size does not grow with their data. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum plot_style { PLOT_DOTS, PLOT_LINE, PLOT_STEMS };

struct plot_series {
    const char *label; /* null ends the list */
    enum plot_style style;
    const double *values; /* the i-th is values[i * stride]; NaN is left out */
    size_t stride;
};

struct plot_panel {
    const char *title, *x_label;
    size_t count; /* of each series' values */
    struct plot_series series[3];
    const size_t *jumps; /* ascending; each is marked, and breaks the lines */
    size_t jump_count;
    const size_t *outliers; /* of the first series, ascending; each gets a ring */
    size_t outlier_count;
    bool logarithmic;
    /* If not null, names the i-th place on the x axis, in place of i. */
    void (*name_tick)(const void *context, size_t i, char *name, size_t size);
    const void *context;
};

void plot_begin(FILE *file, size_t panels);
void plot_panel(FILE *file, size_t index, const struct plot_panel *panel);
void plot_end(FILE *file);
