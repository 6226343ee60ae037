#include "failing.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

static atomic_long countdown;

void fail_allocation(long n)
{
    countdown = n;
}

bool allocation_has_failed(void)
{
    return countdown <= 0;
}

__attribute__((constructor)) static void read_environment(void)
{
    const char *n = getenv("FAIL_ALLOCATION");
    countdown = n ? strtol(n, NULL, 10) : 0;
}

__attribute__((destructor)) static void tell_if_unreached(void)
{
    if (getenv("FAIL_ALLOCATION") && !allocation_has_failed())
        fputs("unreached\n", stderr);
}

static bool fails_now(void)
{
    if (--countdown != 0)
        return false;
    errno = ENOMEM;
    return true;
}

#define WRAP(type, name, parameters, arguments)            \
    type real_##name parameters __asm__("__real_" #name);  \
    type wrap_##name parameters __asm__("__wrap_" #name);  \
    type wrap_##name parameters                            \
    {                                                      \
        return fails_now() ? NULL : real_##name arguments; \
    }

WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, realloc, (void *block, size_t size), (block, size))
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(char *, strdup, (const char *text), (text))
