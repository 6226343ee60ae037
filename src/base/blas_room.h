/* OpenBLAS retries a failed allocation for ever, so a job must know beforehand that it will fit. */
#pragma once

#include <stddef.h>

/* Returns the bytes of address space that OpenBLAS maps for `callers` threads. Few of them are touched, so
 * the result is 0 unless the address space is limited. */
size_t blas_room(int callers);
