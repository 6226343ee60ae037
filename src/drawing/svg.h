/* An SVG file's text grows by these calls. Its numbers do not depend on the locale. */
#pragma once

#include "base/error.h"
#include "drawing/bezier.h"

/* The struct starts zeroed. Once memory has run out, further printing does nothing. */
struct svg {
    struct list text;
    bool failed;
    long x, y; /* The pen is here, in tenths of a pixel. */
};

/* The format must not print floating point, which would depend on the locale. */
void svg_print(struct svg *svg, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Prints ` name="value"`, with two decimals. */
void svg_attribute(struct svg *svg, const char *name, double value);

void svg_begin(struct svg *svg, size_t width, size_t height);

/* These two print into a path's data. */
void svg_move(struct svg *svg, struct point to);
void svg_draw(struct svg *svg, const struct bezier *curves, size_t count);

/* Hands the text over, or frees it if anything has failed. */
ths_status svg_finish(struct svg *svg, ths_status status, char **text, ths_error *error);
