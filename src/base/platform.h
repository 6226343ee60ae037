/* What the operating system, or the container in it, offers to the library. platform/posix.c and
 * platform/windows.c ask it, and platform/plain.c makes do with C11's own library. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

int platform_cores(void);

/* Bytes, within every limit that the process runs under. */
size_t platform_memory(void);

/* The address space that a limit such as `ulimit -v` leaves; SIZE_MAX without one. */
size_t platform_address_room(void);

/* Seconds from any start. */
double platform_seconds(void);

/* Uninitialised memory that is aligned to a cache line at least. platform_free takes it, and malloc's too. */
void *platform_alloc_aligned(size_t bytes);
void platform_free(void *block);

/* Zeroed memory that a nameless file in the temporary folder stands behind; null if there is no room. */
void *platform_map_scratch(size_t bytes);
void platform_unmap(void *block, size_t bytes);
/* Takes its pages out of the process's memory, and keeps their contents. */
void platform_drop_pages(void *block, size_t bytes);

/* For the program alone. Large blocks that are freed go back to the system at once, or else are kept for the
 * next. */
void platform_keep_freed_memory(bool keeps);

/* These two are missing from plain.c. The first gives null and a reason if the library cannot be loaded. */
void *platform_load_library(const char *file, const char **reason);
void *platform_find_function(void *library, const char *name);
