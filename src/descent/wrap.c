#include "descent/wrap.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>

/* A margin is RADII sqrt(lambda) + SEARCH_REACH pixels wide. Over it a step decays to exp(-7), under 1/1000;
 * the search looks a little further. SEARCH_REACH and the limits below were set by judgement. */
enum { RADII = 7, SEARCH_REACH = 16 };

/* This share of the range may remain as a step across a seam. */
#define LEFT_AT_SEAM 1e-3

/* The margins may always be one period wide, and wider while the field stays under this many pixels. */
enum { MOST_PIXELS = 1 << 22 };

static size_t reach_of(double lambda)
{
    return size_from(RADII * sqrt(lambda) + SEARCH_REACH);
}

static struct margins margins_within(ths_wrap wrap, const ths_image *image, size_t reach, size_t periods)
{
    return (struct margins){wrap & THS_WRAP_X ? MIN(reach, periods * image->width) : 0,
                            wrap & THS_WRAP_Y ? MIN(reach, periods * image->height) : 0};
}

/* Over a period of L pixels x varies by about L^2 / lambda. Where that is negligible, so is the seam. */
struct margins wrap_margins(ths_wrap wrap, const ths_image *image, double lambda)
{
    double period = (double)MAX(wrap & THS_WRAP_X ? image->width : 0, wrap & THS_WRAP_Y ? image->height : 0);
    size_t reach = reach_of(lambda), periods = 1;
    for (bool is_flat = square(period) / lambda < LEFT_AT_SEAM; !is_flat && periods < reach; periods *= 2) {
        struct margins wider = margins_within(wrap, image, reach, 2 * periods);
        if (size_product(image->width + 2 * wider.x, image->height + 2 * wider.y) > MOST_PIXELS)
            break;
    }
    return margins_within(wrap, image, reach, periods);
}

void wrap_row(double *row, size_t width, size_t channels, size_t margin)
{
    if (!margin)
        return;
    size_t period = width * channels, side = margin * channels;
    memmove(row + side, row, period * sizeof *row);
    for (size_t i = side; i-- > 0;)
        row[i] = row[i + period];
    for (size_t i = side + period; i < 2 * side + period; i++)
        row[i] = row[i - period];
}

static double largest_gap(const double *first, const double *second, size_t count)
{
    double gap = 0;
    for (size_t i = 0; i < count; i++)
        gap = fmax(gap, fabs(first[i] - second[i]));
    return gap;
}

/* Returns the largest difference between the picture's first column and row and their repeats just past its
 * last. `rows` has room for two rows. */
static double seam_gap(const struct field *field, struct margins margins, double *rows)
{
    size_t channels = (size_t)field->shape.channels, length = field->shape.width * channels,
           side = margins.x * channels;
    double gap = 0;
    for (size_t y = margins.y; margins.x && y < field->shape.height - margins.y; y++) {
        field_get_row(field, PLANE_X, y, rows);
        gap = fmax(gap, largest_gap(rows + side, rows + length - side, channels));
    }
    if (!margins.y)
        return gap;
    field_get_row(field, PLANE_X, margins.y, rows);
    field_get_row(field, PLANE_X, field->shape.height - margins.y, rows + length);
    return fmax(gap, largest_gap(rows + side, rows + length + side, length - 2 * side));
}

ths_status wrap_check_seams(const struct field *field, struct margins margins, double tol, bool *closed,
                            ths_error *error)
{
    size_t reach = reach_of(field->lambda);
    *closed = (!margins.x || margins.x >= reach) && (!margins.y || margins.y >= reach);
    if (*closed)
        return THS_OK;
    double *rows = alloc_bulk(field->shape.width, 2 * (size_t)field->shape.channels * sizeof(double));
    if (!rows)
        return FAIL_MEMORY(error);
    *closed = seam_gap(field, margins, rows) <= 2 * (LEFT_AT_SEAM + tol);
    alloc_free(rows);
    return THS_OK;
}

static void copy_links(struct field *field, size_t x, size_t y, size_t from_x, size_t from_y)
{
    struct links *links = field_links(field, y) + x / CELL;
    uint16_t lane = (uint16_t)(1U << x % CELL / 2);
    links->right[x % 2] &= (uint16_t)~lane;
    links->down[x % 2] &= (uint16_t)~lane;
    if (x + 1 < field->shape.width && field_is_open(field, from_x, from_y, RIGHT))
        links->right[x % 2] |= lane;
    if (y + 1 < field->shape.height && field_is_open(field, from_x, from_y, DOWN))
        links->down[x % 2] |= lane;
}

void wrap_links(struct field *field, struct margins margins)
{
    size_t width = field->shape.width - 2 * margins.x, height = field->shape.height - 2 * margins.y;
    for (size_t y = 0; y < field->shape.height; y++) {
        size_t from_y = margins.y + wrap_place(y, margins.y, height);
        for (size_t x = 0; x < field->shape.width; x++) {
            size_t from_x = margins.x + wrap_place(x, margins.x, width);
            if (from_x != x || from_y != y)
                copy_links(field, x, y, from_x, from_y);
        }
    }
}

size_t wrap_count_cuts(const struct field *field, struct margins margins)
{
    size_t count = 0;
    for (size_t y = margins.y; y < field->shape.height - margins.y; y++)
        for (size_t x = margins.x; x < field->shape.width - margins.x; x++)
            count += (size_t)field_is_cut(field, x, y, RIGHT) + field_is_cut(field, x, y, DOWN);
    return count;
}
