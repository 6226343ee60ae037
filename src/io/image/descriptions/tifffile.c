/* tifffile's description: JSON with the shape of the array and the names of its axes. The last axes are a
 * page's. */
#include "io/image/descriptions/descriptions.h"

#include <ctype.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

enum { MOST_AXES = 64 };

static bool has_same_shape(struct stored_form a, struct stored_form b)
{
    return a.width == b.width && a.height == b.height && a.samples == b.samples &&
           (a.samples == 1 || a.is_planar == b.is_planar);
}

/* Takes axes off the end until they have held a page. Returns false if they do not add up to one. */
static bool remove_page_axes(json_t *shape, struct stored_form page)
{
    double left = (double)page.width * (double)page.height * (double)page.samples;
    for (size_t count; left > 1 && (count = json_array_size(shape)); json_array_remove(shape, count - 1))
        left /= json_number_value(json_array_get(shape, count - 1));
    return left == 1;
}

static bool add_page_axes(json_t *facts, json_t *shape, struct stored_form page)
{
    const char *old_names = json_string_value(json_object_get(facts, "axes")),
               *of_page = page.is_planar ? "SYX" : "YXS";
    char names[MOST_AXES];
    snprintf(names, sizeof names, "%.*s%s", (int)json_array_size(shape), old_names ? old_names : "",
             page.samples > 1 ? of_page : "YX");
    bool has_room = !old_names || json_object_set_new(facts, "axes", json_string(names)) == 0;
    for (const char *axis = page.samples > 1 ? of_page : "YX"; *axis; axis++) {
        size_t side = *axis == 'Y' ? page.height : page.width;
        has_room &=
            json_array_append_new(shape, json_integer((json_int_t)(*axis == 'S' ? page.samples : side))) == 0;
    }
    return has_room;
}

/* The output has a directory for each plane, so it is never truncated. */
static ths_status edit(json_t *facts, struct list *text, const struct change *change, ths_error *error)
{
    json_t *shape = json_object_get(facts, "shape");
    bool keeps_shape = has_same_shape(change->from, change->to);
    if (json_object_del(facts, "truncated") != 0 && keeps_shape)
        return THS_OK;
    if (!keeps_shape && !remove_page_axes(shape, change->from))
        return FAIL(error, THS_ERROR_DATA, "its shape is not that of its pages");
    char *spelled =
        keeps_shape || add_page_axes(facts, shape, change->to) ? json_dumps(facts, JSON_ENSURE_ASCII) : NULL;
    if (!spelled)
        return FAIL_MEMORY(error);
    list_free(text);
    *text = (struct list){spelled, strlen(spelled), strlen(spelled) + 1};
    return THS_OK;
}

ths_status tifffile_update(struct list *text, const struct change *change, ths_error *error)
{
    json_t *facts = json_loads(text->items, 0, NULL);
    if (!facts) /* Python may write NaN, which JSON lacks. */
        return has_same_shape(change->from, change->to) ? THS_OK
                                                        : FAIL(error, THS_ERROR_DATA, "it is no JSON");
    ths_status status = edit(facts, text, change, error);
    json_decref(facts);
    return status;
}

/* Q and I are axes without a meaning. The fastest of those holds the planes, unless there is a Z. */
static enum stack_axis kind_of(const char *names, size_t axis, size_t count)
{
    size_t planes = strcspn(names, "Z");
    for (size_t i = 0; !strchr(names, 'Z') && i < count; i++)
        planes = strchr("QI", names[i]) ? i : planes;
    return axis == planes ? STACK_PLANE : strchr("CS", names[axis]) ? STACK_CHANNEL : STACK_TIME;
}

/* The page's own axes must already be removed from `shape`. */
static void read_axes(const json_t *shape, const char *names, struct page_series *series,
                      struct warnings *warnings)
{
    size_t count = json_array_size(shape);
    if (strcspn(names, "YX") < count || strpbrk(names + count, "ZT")) {
        warnings_add(
            warnings,
            "its axes are %s, but it is smoothed page by page, whose axes are %s; save it with Y and X last",
            names, names + count);
        return;
    }
    bool are_all_planes = count == 0 || (count == 1 && strchr("QI", *names));
    for (size_t axis = count; !are_all_planes && axis-- > 0;)
        series_add_axis(series, kind_of(names, axis, count),
                        size_from(fmax(json_number_value(json_array_get(shape, axis)), 1)));
}

void tifffile_read_series(const char *text, const struct picture *page, struct page_series *series,
                          struct warnings *warnings)
{
    json_t *facts = json_loads(text, 0, NULL), *shape = json_object_get(facts, "shape");
    const char *given = json_string_value(json_object_get(facts, "axes"));
    size_t count = json_array_size(shape);
    char names[MOST_STACK_AXES + 1] = "";
    for (size_t axis = 0; axis < MIN(count, MOST_STACK_AXES); axis++)
        names[axis] = (char)(given && strlen(given) == count ? toupper((unsigned char)given[axis]) : 'Q');
    if (count && count <= MOST_STACK_AXES && remove_page_axes(shape, page->storage.described))
        read_axes(shape, names, series, warnings);
    json_decref(facts);
}
