/* SVG plots: panels one above the other, whose size does not grow with their data. */
#pragma once

#include <stdio.h>
#include <thsmooth/thsmooth.h>

enum plot_style { PLOT_DOTS, PLOT_LINE, PLOT_FAINT_LINE, PLOT_STEMS };

struct plot_series {
    const char *label; /* A null label ends the list. */
    enum plot_style style;
    const double *values; /* The i-th value is values[i * stride]. NaN is left out. */
    size_t stride;
};

/* The changes are in rising order. Each is marked, with its interval. */
struct plot_changes {
    const ths_change *items;
    size_t count;
};

struct plot_panel {
    const char *title, *x_label;
    size_t count; /* Each series has this many values. */
    struct plot_series series[4];
    struct plot_changes jumps, kinks; /* A jump breaks the lines. */
    const size_t *outliers;           /* These ascending rows of the first series each get a ring. */
    size_t outlier_count;
    bool logarithmic;
    /* This labels the i-th place on the x axis. If it is null, the label is i. */
    void (*name_tick)(const void *context, size_t i, char *name, size_t size);
    const void *context;
    /* Each place may have a date, in seconds since 1970, in rising or falling order. The ticks then fall on
     * dates that are round in UTC, and time runs to the right. */
    const double *dates;
};

void plot_begin(FILE *file, size_t panels);
void plot_panel(FILE *file, size_t index, const struct plot_panel *panel);
void plot_end(FILE *file);
