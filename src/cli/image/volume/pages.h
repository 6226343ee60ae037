/* The pages that are held at once: all that make up some whole volumes. */
#pragma once

#include "io/image/descriptions/stack.h"

struct pages {
    struct stack stack;
    struct list pictures;
    float spacing[3]; /* as in ths_image */
};

static inline struct picture *page_at(const struct pages *pages, size_t index)
{
    return (struct picture *)pages->pictures.items + index;
}

/* How many must be held; 0 for all of the file. */
size_t pages_needed(const struct stack *stack);

/* The volume that pages of this shape make. It has no data. */
ths_image pages_shape(const struct pages *pages, const ths_image *page);

/* Copies the pages of one time into the volume. If any has holes, `weights` gets data, which the caller
 * frees. False if memory runs out. */
bool pages_gather(const struct pages *pages, size_t time, const ths_image *volume, ths_image *weights);

/* The time, among those that are held, that a page belongs to. */
size_t pages_time_of(const struct pages *pages, size_t index);

/* Copies a page's part of its volume into `page`. */
void pages_scatter(const struct pages *pages, size_t index, const ths_image *volume, const ths_image *page);

/* Frees the pictures. */
void pages_clear(struct pages *pages);
