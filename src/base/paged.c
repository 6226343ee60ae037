#include "base/paged.h"

#include "base/platform.h"
#include "base/util.h"

#include <stdatomic.h>

enum { MOST_FILES = 64 };

/* A slot is free if its block is null. */
static struct mapping {
    void *block;
    size_t bytes;
} mappings[MOST_FILES];

/* Where nothing is paged the lock is never taken, so a caller of the library may fork at any time. */
static atomic_size_t mapping_count;
static atomic_flag lock = ATOMIC_FLAG_INIT;
static _Thread_local bool is_on;

void paged_switch(bool on)
{
    is_on = on;
}

bool paged_is_on(void)
{
    return is_on;
}

/* Replaces the mapping of `block` with `wanted`. Returns the old mapping, or one of 0 bytes if there was
 * none. */
static struct mapping exchange(const void *block, struct mapping wanted)
{
    struct mapping found = {NULL, 0};
    while (atomic_flag_test_and_set(&lock))
        continue;
    for (size_t i = 0; !found.bytes && i < MOST_FILES; i++)
        if (mappings[i].block == block) {
            found = (struct mapping){mappings[i].block, MAX(mappings[i].bytes, 1)};
            mappings[i] = wanted;
        }
    atomic_flag_clear(&lock);
    return found;
}

void *paged_map(size_t bytes)
{
    struct mapping mapping = {bytes < PTRDIFF_MAX ? platform_map_scratch(bytes) : NULL, bytes};
    if (mapping.block && !exchange(NULL, mapping).bytes) {
        platform_unmap(mapping.block, bytes);
        return NULL;
    }
    mapping_count += mapping.block != NULL;
    return mapping.block;
}

bool paged_release(void *block)
{
    struct mapping mapping =
        block && mapping_count ? exchange(block, (struct mapping){0}) : (struct mapping){0};
    if (!mapping.bytes)
        return false;
    platform_unmap(block, mapping.bytes);
    mapping_count--;
    return true;
}

void paged_trim(void)
{
    if (atomic_flag_test_and_set(&lock))
        return;
    for (size_t i = 0; i < MOST_FILES; i++)
        if (mappings[i].block)
            platform_drop_pages(mappings[i].block, mappings[i].bytes);
    atomic_flag_clear(&lock);
}
