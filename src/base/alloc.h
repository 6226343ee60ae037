/* Checked allocation. Each function gives null on overflow or failure; release with alloc_free. */
#pragma once

#include <stdbool.h>
#include <stdlib.h>

/* Returns zeroed memory. */
void *alloc_zeroed(size_t count, size_t size) __attribute__((malloc));

/* Returns uninitialised memory that is aligned for any vector. Large blocks lie on huge pages. */
void *alloc_bulk(size_t count, size_t size) __attribute__((malloc));

/* These allocate a whole picture. Unless paged.h has paging on, they equal alloc_bulk and alloc_zeroed. */
void *paged_alloc(size_t count, size_t size);
void *paged_alloc_zeroed(size_t count, size_t size);

/* The block may be null, or come from malloc or any allocator here. On Windows, plain free cannot release
 * them all. */
void alloc_free(void *block);

/* A list is a growing array of items of one size. A zeroed list is empty. */
struct list {
    void *items;
    size_t count, capacity;
};

/* Makes room for `count` more items, without adding them. */
bool list_reserve(struct list *list, size_t count, size_t size);
bool list_append(struct list *list, const void *items, size_t count, size_t size);
void list_free(struct list *list);

/* An arena owns blocks that share a lifetime, so that a job checks once and frees once. A zeroed arena is
 * empty. */
struct arena {
    struct list blocks;
    bool failed;
};

/* Returns zeroed memory, or returns null and sets `failed`. */
void *arena_take(struct arena *arena, size_t count, size_t size);
void arena_free(struct arena *arena);
