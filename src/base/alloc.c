#include "base/alloc.h"

#include "base/platform.h"
#include "base/util.h"

#include <string.h>
#include <thsmooth/thsmooth.h>

void *alloc_zeroed(size_t count, size_t size)
{
    size_t bytes = size_product(count, size);
    return bytes > PTRDIFF_MAX ? NULL : calloc(MAX(bytes, 1), 1);
}

void *alloc_bulk(size_t count, size_t size)
{
    size_t bytes = size_product(count, size);
    if (bytes > PTRDIFF_MAX / 2)
        return NULL;
    /* First touching a quarter of a huge page in small ones costs more than the whole. */
    size_t huge_page = platform_huge_page();
    bool huge = huge_page && bytes >= huge_page / 4;
    size_t alignment = huge ? huge_page : CACHE_LINE;
    bytes = divide_up(MAX(bytes, 1), alignment) * alignment;
    void *block = aligned_alloc(alignment, bytes);
    if (block && huge)
        platform_use_huge_pages(block, bytes);
    return block;
}

bool list_reserve(struct list *list, size_t count, size_t size)
{
    if (list->items && count <= list->capacity - list->count)
        return true;
    if (count > PTRDIFF_MAX / 4)
        return false;
    size_t capacity = MAX(list->count + count, 2 * list->capacity + 16);
    size_t bytes = size_product(capacity, size);
    void *items = bytes > PTRDIFF_MAX ? NULL : realloc(list->items, bytes);
    if (!items)
        return false;
    list->items = items;
    list->capacity = capacity;
    return true;
}

bool list_append(struct list *list, const void *items, size_t count, size_t size)
{
    if (!list_reserve(list, count, size))
        return false;
    if (count)
        memcpy((char *)list->items + list->count * size, items, count * size);
    list->count += count;
    return true;
}

void list_free(struct list *list)
{
    free(list->items);
    *list = (struct list){0};
}

void *arena_take(struct arena *arena, size_t count, size_t size)
{
    void *block = list_reserve(&arena->blocks, 1, sizeof block) ? alloc_zeroed(count, size) : NULL;
    if (block)
        ((void **)arena->blocks.items)[arena->blocks.count++] = block;
    else
        arena->failed = true;
    return block;
}

void arena_free(struct arena *arena)
{
    for (size_t i = 0; i < arena->blocks.count; i++)
        free(((void **)arena->blocks.items)[i]);
    list_free(&arena->blocks);
    arena->failed = false;
}

void ths_free(void *result)
{
    free(result);
}
