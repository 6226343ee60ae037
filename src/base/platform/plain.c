#include "base/platform.h"
#include "base/util.h"

#include <stdint.h>
#include <stdlib.h>
#include <time.h>

int platform_cores(void)
{
    return 1;
}

size_t platform_memory(void)
{
    return SIZE_MAX / 2;
}

size_t platform_address_room(void)
{
    return SIZE_MAX;
}

double platform_seconds(void)
{
    struct timespec now = {0};
    timespec_get(&now, TIME_UTC);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void *platform_alloc_aligned(size_t bytes)
{
    return aligned_alloc(CACHE_LINE, divide_up(bytes, CACHE_LINE) * CACHE_LINE);
}

void platform_free(void *block)
{
    free(block);
}

void *platform_map_scratch(size_t bytes)
{
    (void)bytes;
    return NULL;
}

void platform_unmap(void *block, size_t bytes)
{
    (void)block, (void)bytes;
}

void platform_drop_pages(void *block, size_t bytes)
{
    (void)block, (void)bytes;
}

void platform_keep_freed_memory(bool keeps)
{
    (void)keeps;
}
