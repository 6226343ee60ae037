/* Large blocks that one job has done with, kept for the next one of the same shape. The system would have to
 * clear fresh pages. None is kept unless the program allows it. Any thread may call these. */
#pragma once

#include <stddef.h>

/* Returns a spare block, or one from alloc_bulk. The caller may give the block back or free it. */
void *spares_take(size_t bytes);

/* The block may be null. */
void spares_give(void *block, size_t bytes);

/* Sets the most bytes that may lie idle, which start at 0, and frees the excess. */
void spares_allow(size_t bytes);
