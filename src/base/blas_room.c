#include "base/blas_room.h"

#include "base/platform.h"
#include "base/util.h"

#include <stdlib.h>

/* These sizes are in MiB. OpenBLAS maps its code, and for each thread a 128 MiB buffer, a stack and a
 * heap. */
enum { LIBRARIES = 80, FIRST_THREAD = 136, FURTHER_THREAD = 208 };

/* Counts the threads that OpenBLAS starts when it is loaded. */
static long own_threads(void)
{
    const char *setting = getenv("OPENBLAS_NUM_THREADS");
    long wanted = setting ? strtol(setting, NULL, 10) : 0, cores = platform_cores();
    return (wanted > 0 ? MIN(wanted, cores) : cores) - 1;
}

size_t blas_room(int callers)
{
    if (platform_address_room() == SIZE_MAX)
        return 0;
    double further = (double)(callers - 1 + own_threads());
    return size_from((LIBRARIES + FIRST_THREAD + further * FURTHER_THREAD) * (1 << 20));
}
