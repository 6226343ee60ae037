/* Large blocks that one job has done with, kept for the next one of the same shape. The system would have to
 * clear fresh pages. None is kept unless the program allows it. Any thread may call these. */
#pragma once

#include <stddef.h>

/* As alloc_bulk. The block may be given back, or freed. */
void *spares_take(size_t bytes);

/* The block may be null. */
void spares_give(void *block, size_t bytes);

/* Sets the most bytes that lie idle, at first 0, and frees what is over that. */
void spares_allow(size_t bytes);
