#include "cli/image/volume/pages.h"

#include "io/image/holes.h"

#include <string.h>

size_t pages_needed(const struct stack *stack)
{
    size_t of_one_time = size_product(stack->counts[STACK_CHANNEL], stack->counts[STACK_PLANE]);
    return stack->strides[STACK_TIME] < of_one_time ? size_product(of_one_time, stack->counts[STACK_TIME])
                                                    : of_one_time;
}

ths_image pages_shape(const struct pages *pages, const ths_image *page)
{
    ths_image volume = *page;
    volume.data = NULL;
    volume.channels *= (int)pages->stack.counts[STACK_CHANNEL];
    volume.depth = pages->stack.counts[STACK_PLANE];
    memcpy(volume.spacing, pages->spacing, sizeof volume.spacing);
    return volume;
}

static size_t place_along(const struct pages *pages, size_t index, enum stack_axis axis)
{
    return pages->stack.counts[axis] > 1 ? index / pages->stack.strides[axis] % pages->stack.counts[axis] : 0;
}

size_t pages_time_of(const struct pages *pages, size_t index)
{
    return place_along(pages, index, STACK_TIME);
}

static void copy_page(const struct pages *pages, size_t index, const ths_image *volume, const ths_image *page,
                      bool gathers)
{
    size_t size = view_samples(page) * type_size(page->type), channels = pages->stack.counts[STACK_CHANNEL],
           pixels = page->width * page->height;
    uint8_t *own = page->data,
            *shared = image_row(volume, place_along(pages, index, STACK_PLANE) * page->height) +
                      place_along(pages, index, STACK_CHANNEL) * size;
    if (channels == 1) {
        size *= pixels;
        pixels = 1;
    }
    for (size_t i = 0; i < pixels; i++, own += size, shared += channels * size)
        memcpy(gathers ? shared : own, gathers ? own : shared, size);
}

static bool add_holes(const struct pages *pages, size_t index, ths_image *weights)
{
    struct holes holes = holes_of(page_at(pages, index));
    if (!holes.exist)
        return true;
    size_t pixels = weights->width * weights->height, samples = view_samples(holes.image);
    if (!weights->data) {
        if (!(weights->data = alloc_bulk(pixels, weights->depth)))
            return false;
        memset(weights->data, UINT8_MAX, pixels * weights->depth);
    }
    uint8_t *plane = image_row(weights, place_along(pages, index, STACK_PLANE) * weights->height);
    for (size_t i = 0; i < pixels * samples; i++)
        if (i % samples < (size_t)holes.image->channels && holes_mark(&holes, i))
            plane[i / samples] = 0;
    return true;
}

bool pages_gather(const struct pages *pages, size_t time, const ths_image *volume, ths_image *weights)
{
    *weights =
        (ths_image){.width = volume->width, .height = volume->height, .channels = 1, .depth = volume->depth};
    for (size_t index = 0; index < pages->pictures.count; index++) {
        if (pages_time_of(pages, index) != time)
            continue;
        copy_page(pages, index, volume, &page_at(pages, index)->image, true);
        if (!add_holes(pages, index, weights))
            return false;
    }
    return true;
}

void pages_scatter(const struct pages *pages, size_t index, const ths_image *volume, const ths_image *page)
{
    copy_page(pages, index, volume, page, false);
}

void pages_clear(struct pages *pages)
{
    for (size_t index = 0; index < pages->pictures.count; index++)
        picture_free(page_at(pages, index));
    list_free(&pages->pictures);
}
