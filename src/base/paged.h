/* Memory for whole pictures. A picture over the memory limit is mapped from a temporary file. The system can
 * drop such pages at any time, so only the rows in use take memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Sets whether this thread's later pictures are mapped from files. */
void paged_switch(bool on);
bool paged_is_on(void);

/* Returns zeroed memory that is mapped from a file, or null. Other code gets it through paged_alloc. */
void *paged_map(size_t bytes);

/* Returns false if the block is not one of paged_map's. */
bool paged_release(void *block);

/* Drops the resident pages of all mapped files, and keeps their contents. Any thread may call this. */
void paged_trim(void);
