/* Memory for whole pictures. For one that is larger than the memory limit, the program asks for pages of a
 * temporary file in its place. The system can drop those at any time, so only the rows at hand take memory.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whether this thread's pictures go to files from now on. */
void paged_switch(bool on);
bool paged_is_on(void);

/* As alloc_bulk and alloc_zeroed, if that is off. Release with alloc_free. */
void *paged_alloc(size_t count, size_t size);
void *paged_alloc_zeroed(size_t count, size_t size);

/* For alloc_free. False if the block is not paged. */
bool paged_release(void *block);

/* Lets go of the pages of all such files. Their contents stay. Any thread may call it. */
void paged_trim(void);
