#include "base/alloc.h"

#include "base/paged.h"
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
    return bytes > PTRDIFF_MAX / 2 ? NULL : platform_alloc_aligned(MAX(bytes, 1));
}

void *paged_alloc(size_t count, size_t size)
{
    return paged_is_on() ? paged_map(MAX(size_product(count, size), 1)) : alloc_bulk(count, size);
}

void *paged_alloc_zeroed(size_t count, size_t size)
{
    return paged_is_on() ? paged_alloc(count, size) : alloc_zeroed(count, size);
}

void alloc_free(void *block)
{
    if (!paged_release(block))
        platform_free(block);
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
    alloc_free(list->items);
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
        alloc_free(((void **)arena->blocks.items)[i]);
    list_free(&arena->blocks);
    arena->failed = false;
}

void ths_free(void *result)
{
    alloc_free(result);
}
