/* Memory for whole pictures. A picture over the memory limit is mapped from a temporary file. The system can
 * drop such pages at any time, so only the rows in use take memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Sets whether this thread's later pictures are mapped from files. */
void paged_switch(bool on);
bool paged_is_on(void);

/* With paging off, these equal alloc_bulk and alloc_zeroed. Release the block with alloc_free. */
void *paged_alloc(size_t count, size_t size);
void *paged_alloc_zeroed(size_t count, size_t size);

/* alloc_free calls this. The result is false if the block is not paged. */
bool paged_release(void *block);

/* Drops the resident pages of all mapped files, and keeps their contents. Any thread may call this. */
void paged_trim(void);
