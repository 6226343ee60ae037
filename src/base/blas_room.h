/* OpenBLAS retries a failed allocation for ever, so a job must know beforehand that it will fit. */
#pragma once

#include <stddef.h>

/* The address space that OpenBLAS will take for `callers` threads. It touches little of it, so this is 0
 * unless the address space is limited. */
size_t blas_room(int callers);
