/* The library's calls to the operating system. platform/ has them for POSIX, Windows and plain C11. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

int platform_cores(void);

/* Returns the bytes of memory that every limit on the process allows. */
size_t platform_memory(void);

/* Returns the bytes of address space that a limit such as `ulimit -v` leaves, or SIZE_MAX without a limit. */
size_t platform_address_room(void);

/* Returns the seconds since an arbitrary start. */
double platform_seconds(void);

/* Returns uninitialised memory aligned to at least a cache line. platform_free releases these blocks and
 * malloc's. */
void *platform_alloc_aligned(size_t bytes);
void platform_free(void *block);

/* Returns zeroed memory backed by a nameless temporary file, or null if there is no room. */
void *platform_map_scratch(size_t bytes);
void platform_unmap(void *block, size_t bytes);
/* Drops the block's resident pages, and keeps their contents. */
void platform_drop_pages(void *block, size_t bytes);

/* Sets whether large freed blocks are kept for reuse or returned to the system. Only the program may call
 * this, never the library. */
void platform_keep_freed_memory(bool keeps);

/* plain.c lacks these two. A library that cannot be loaded gives null and a reason. */
void *platform_load_library(const char *file, const char **reason);
void *platform_find_function(void *library, const char *name);
