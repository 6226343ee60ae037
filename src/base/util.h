/* Small arithmetic helpers. MIN, MAX and CLAMP evaluate their arguments twice. */
#pragma once

#include "base/specialise.h"

#include <stddef.h>
#include <stdint.h>

#define PI 3.14159265358979323846

enum { CACHE_LINE = 64 }; /* A cache line has this many bytes. */

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)

static inline double square(double value)
{
    return value * value;
}

static inline size_t divide_up(size_t count, size_t unit)
{
    return (count + unit - 1) / unit;
}

/* Returns a * b, or SIZE_MAX on overflow, which no allocation or limit accepts. */
static inline size_t size_product(size_t a, size_t b)
{
    size_t product;
    return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

/* Converts an estimated byte count, saturating at SIZE_MAX / 2. */
static inline size_t size_from(double bytes)
{
    return bytes < (double)(SIZE_MAX / 2) ? (size_t)bytes : SIZE_MAX / 2;
}
