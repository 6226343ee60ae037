#include "io/image/descriptions/stack.h"

#include "io/image/descriptions/lengths.h"

#include <math.h>
#include <string.h>

bool series_add_axis(struct page_series *series, enum stack_axis kind, size_t count)
{
    if (series->axis_count == MOST_STACK_AXES)
        return false;
    series->axes[series->axis_count].kind = kind;
    series->axes[series->axis_count++].count = CLAMP(count, 1, UINT32_MAX);
    return true;
}

size_t series_count(const struct page_series *series, enum stack_axis kind)
{
    size_t count = 1;
    for (size_t i = 0; i < series->axis_count; i++)
        count = size_product(count, series->axes[i].kind == kind ? series->axes[i].count : 1);
    return count;
}

size_t series_place(const struct page_series *series, size_t index, enum stack_axis kind)
{
    size_t place = 0, stride = 1;
    for (size_t i = 0; i < series->axis_count; index /= series->axes[i++].count)
        if (series->axes[i].kind == kind) {
            place += index % series->axes[i].count * stride;
            stride *= series->axes[i].count;
        }
    return place;
}

size_t series_period(const struct page_series *series)
{
    size_t period = 1, pages = 1;
    for (size_t i = 0; i < series->axis_count; i++) {
        pages = size_product(pages, series->axes[i].count);
        if (series->axes[i].kind != STACK_TIME && series->axes[i].count > 1)
            period = pages;
    }
    return period;
}

void series_set_sides(struct page_series *series, const double sides[3], const char *const units[3],
                      struct warnings *warnings)
{
    snprintf(series->unit, sizeof series->unit, "%s", unit_in_utf8(units[0]));
    for (int axis = 0; axis < 3; axis++) {
        double ratio = strcmp(units[axis], units[0]) == 0 ? 1 : metres_in(units[axis]) / metres_in(units[0]);
        double side = fabs(sides[axis]) * ratio;
        series->sides[axis] = isnormal((float)fmin(side, 1e30)) && side < 1e30 ? side : 0;
        if (fabs(sides[axis]) > 0 && !isnormal(ratio))
            warnings_add(warnings, "its voxels have sides in '%s' and in '%s', which cannot be compared",
                         units[0], units[axis]);
    }
}

void stack_free(struct stack *stack)
{
    list_free(&stack->ome_series);
}
