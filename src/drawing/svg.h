/* The text of an SVG file, as it grows. Its numbers do not depend on the locale. */
#pragma once

#include "base/error.h"
#include "drawing/bezier.h"

/* Zero it to start. Once memory has run out, all else does nothing. */
struct svg {
    struct list text;
    bool failed;
    long x, y; /* where the pen is, in tenths of a pixel */
};

/* Not for floating point. */
void svg_print(struct svg *svg, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* ` name="value"`, with two decimals. */
void svg_attribute(struct svg *svg, const char *name, double value);

void svg_begin(struct svg *svg, size_t width, size_t height);

/* In a path's data. */
void svg_move(struct svg *svg, struct point to);
void svg_draw(struct svg *svg, const struct bezier *curves, size_t count);

/* Hands the text over, or frees it if anything has failed. */
ths_status svg_finish(struct svg *svg, ths_status status, char **text, ths_error *error);
