#include "drawing/svg.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_PRINT = 256 };

void svg_print(struct svg *svg, const char *format, ...)
{
    svg->failed = svg->failed || !list_reserve(&svg->text, LONGEST_PRINT, 1);
    if (svg->failed)
        return;
    char *end = (char *)svg->text.items + svg->text.count;
    va_list values;
    va_start(values, format);
    vsnprintf(end, LONGEST_PRINT, format, values);
    va_end(values);
    svg->text.count += strlen(end);
}

void svg_attribute(struct svg *svg, const char *name, double value)
{
    long hundredths = lround(100 * value);
    svg_print(svg, " %s=\"%ld.%02ld\"", name, hundredths / 100, hundredths % 100);
}

void svg_begin(struct svg *svg, size_t width, size_t height)
{
    svg_print(svg,
              "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" "
              "width=\"%zu\" height=\"%zu\" viewBox=\"0 0 %zu %zu\">\n",
              width, height, width, height);
}

/* A minus sign separates numbers by itself. */
static void print_tenths(struct svg *svg, const char *before, long tenths)
{
    const char *sign = tenths < 0 ? "-" : "";
    before = tenths < 0 && *before == ' ' ? "" : before;
    if (tenths % 10)
        svg_print(svg, "%s%s%ld.%ld", before, sign, labs(tenths) / 10, labs(tenths) % 10);
    else
        svg_print(svg, "%s%ld", before, tenths / 10);
}

/* Places are rounded, and not their differences, so that no error adds up. */
static void print_point(struct svg *svg, const char *before, struct point point)
{
    print_tenths(svg, before, lround(10 * point.x) - svg->x);
    print_tenths(svg, " ", lround(10 * point.y) - svg->y);
}

static void put_pen(struct svg *svg, struct point point)
{
    svg->x = lround(10 * point.x);
    svg->y = lround(10 * point.y);
}

void svg_move(struct svg *svg, struct point to)
{
    svg->x = svg->y = 0;
    print_point(svg, "M", to);
    put_pen(svg, to);
}

void svg_draw(struct svg *svg, const struct bezier *curves, size_t count)
{
    for (const struct bezier *curve = curves; curve < curves + count; curve++) {
        if (!curve->is_line) {
            print_point(svg, "c", curve->points[1]);
            print_point(svg, " ", curve->points[2]);
        }
        print_point(svg, curve->is_line ? "l" : " ", curve->points[3]);
        put_pen(svg, curve->points[3]);
    }
}

ths_status svg_finish(struct svg *svg, ths_status status, char **text, ths_error *error)
{
    svg_print(svg, "</svg>\n");
    if (status == THS_OK && svg->failed)
        status = FAIL_MEMORY(error);
    if (status != THS_OK)
        list_free(&svg->text);
    *text = svg->text.items;
    return status;
}
