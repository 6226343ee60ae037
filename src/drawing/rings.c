#include "drawing/rings.h"

#include "base/alloc.h"
#include "base/util.h"

/* Where a piece touches itself across a corner, the walk turns left. Each ring then bounds one connected part
 * of what is outside the piece, and so never touches itself. */
bool rings_walk(struct rings *rings, struct ring_step start)
{
    uint32_t piece = piece_at(rings, pixel_on_right(start));
    struct ring_step step = start;
    rings->steps.count = 0;
    do {
        if (!list_append(&rings->steps, &step, 1, sizeof step))
            return false;
        step = step_on(step);
        if (piece_at(rings, pixel_on_left(step)) == piece)
            step = step_turned(step, 3);
        else if (piece_at(rings, pixel_on_right(step)) != piece)
            step = step_turned(step, 1);
    } while (step.x != start.x || step.y != start.y || step.heading != start.heading);
    return true;
}

bool rings_meet_at(const struct rings *rings, struct ring_step step)
{
    int borders = 0, outside = 0;
    for (int quarter = 0; quarter < HEADINGS; quarter++) {
        uint32_t piece = piece_at(rings, pixel_on_right(step_turned(step, quarter)));
        borders += piece != piece_at(rings, pixel_on_left(step_turned(step, quarter)));
        outside += !piece;
    }
    return borders >= 3 || outside == 3;
}

/* Every ring runs along the top of some pixel. `is_walked` marks the pixels whose top has been walked. */
static bool list_rings(struct rings *rings, const uint32_t *labels, uint8_t *is_walked)
{
    size_t width = rings->pieces.width;
    const uint32_t *pieces = rings->pieces.labels;
    uint32_t last_piece = 0;
    for (size_t pixel = 0; pixel < partition_pixels(&rings->pieces); pixel++) {
        if (is_walked[pixel] || (pixel >= width && pieces[pixel] == pieces[pixel - width]))
            continue;
        struct ring ring = {labels[pixel],
                            pieces[pixel],
                            {(uint32_t)(pixel % width), (uint32_t)(pixel / width), EAST},
                            pieces[pixel] <= last_piece};
        last_piece += !ring.is_hole;
        if (!list_append(&rings->all, &ring, 1, sizeof ring) || !rings_walk(rings, ring.start))
            return false;
        const struct ring_step *steps = rings->steps.items;
        for (size_t i = 0; i < rings->steps.count; i++)
            if (steps[i].heading == EAST)
                is_walked[steps[i].y * width + steps[i].x] = true;
    }
    return true;
}

static int compare_rings(const void *first, const void *second)
{
    const struct ring *a = first, *b = second;
    const uint32_t keys[][2] = {
        {a->label, b->label}, {a->piece, b->piece}, {a->start.y, b->start.y}, {a->start.x, b->start.x}};
    for (size_t i = 0; i < COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

ths_status rings_find(struct rings *rings, const struct partition *regions, ths_error *error)
{
    TRY(partition_check(regions, error));
    size_t pixels = partition_pixels(regions);
    rings->pieces =
        (struct partition){regions->width, regions->height, .labels = paged_alloc(pixels, sizeof(uint32_t))};
    if (!rings->pieces.labels)
        return FAIL_MEMORY(error);
    for (size_t pixel = 0; pixel < pixels; pixel++)
        rings->pieces.labels[pixel] = regions->labels[pixel] ? regions->labels[pixel] : UINT32_MAX;
    TRY(partition_split(&rings->pieces, NULL, error));
    uint8_t *is_walked = paged_alloc_zeroed(pixels, 1);
    bool is_listed = is_walked && list_rings(rings, regions->labels, is_walked);
    alloc_free(is_walked);
    if (!is_listed)
        return FAIL_MEMORY(error);
    qsort(rings->all.items, rings->all.count, sizeof(struct ring), compare_rings);
    return THS_OK;
}

void rings_free(struct rings *rings)
{
    alloc_free(rings->pieces.labels);
    list_free(&rings->all);
    list_free(&rings->steps);
}
