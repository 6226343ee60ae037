/* Four floats that are computed on together, on any instruction set. */
#pragma once

#include <stdint.h>

typedef float quad __attribute__((vector_size(4 * sizeof(float))));

/* A comparison of quads gives -1 in the lanes where it holds, and 0 in the others. */
typedef int32_t quad_mask __attribute__((vector_size(4 * sizeof(int32_t))));

static inline quad quad_of(float value)
{
    return (quad){value, value, value, value};
}

/* The result is b in lanes where either is NaN. */
static inline quad quad_min(quad a, quad b)
{
#ifdef __SSE__
    return __builtin_ia32_minps(a, b);
#else
    quad_mask less = a < b;
    return (quad)((less & (quad_mask)a) | (~less & (quad_mask)b));
#endif
}

static inline float quad_sum(quad lanes)
{
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}
