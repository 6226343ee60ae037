/* This file implements ths_image_outlines. */
#include "drawing/rings.h"

#include <string.h>

struct outlining {
    struct rings rings;
    struct list outlines, corners; /* These hold ths_ring without corners, and pairs of coordinates. */
};

static bool add_outline(struct outlining *self, struct ring ring)
{
    if (!rings_walk(&self->rings, ring.start))
        return false;
    const struct ring_step *steps = self->rings.steps.items;
    ths_ring outline = {ring.label, ring.is_hole, .count = 0};
    for (size_t i = 0, count = self->rings.steps.count; i < count; i++) {
        if (steps[i].heading == steps[i ? i - 1 : count - 1].heading)
            continue;
        if (!list_append(&self->corners, (uint32_t[]){steps[i].x, steps[i].y}, 1, 2 * sizeof(uint32_t)))
            return false;
        outline.count++;
    }
    return list_append(&self->outlines, &outline, 1, sizeof outline);
}

/* The corners follow the rings in memory. Returns null if memory runs out. */
static ths_ring *outline_all(struct outlining *self)
{
    const struct ring *rings = self->rings.all.items;
    for (size_t i = 0; i < self->rings.all.count; i++)
        if (rings[i].label && !add_outline(self, rings[i]))
            return NULL;
    size_t count = self->outlines.count, corner_bytes = self->corners.count * 2 * sizeof(uint32_t);
    ths_ring *outlines = alloc_zeroed(1, (count + 1) * sizeof *outlines + corner_bytes);
    if (!outlines || !count)
        return outlines;
    const uint32_t *corners = memcpy(outlines + count, self->corners.items, corner_bytes);
    for (size_t i = 0; i < count; corners += 2 * outlines[i++].count) {
        outlines[i] = ((ths_ring *)self->outlines.items)[i];
        outlines[i].corners = corners;
    }
    return outlines;
}

ths_status ths_image_outlines(const uint32_t *labels, size_t width, size_t height, ths_ring **rings,
                              size_t *count, ths_error *error)
{
    if (!rings || !count)
        return FAIL(error, THS_ERROR_ARGUMENT, "the places for the rings and their count must not be null");
    struct outlining self = {0};
    ths_status status =
        rings_find(&self.rings, &(struct partition){width, height, .labels = (uint32_t *)labels}, error);
    *rings = status == THS_OK ? outline_all(&self) : NULL;
    *count = *rings ? self.outlines.count : 0;
    rings_free(&self.rings);
    list_free(&self.outlines);
    list_free(&self.corners);
    return status == THS_OK && !*rings ? FAIL_MEMORY(error) : status;
}
