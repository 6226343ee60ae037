/* A vector has as many floats as this build's instruction set takes at once. */
#pragma once

#include "base/target.h"

enum { LANES = VECTOR_BITS / 32 };

typedef float vec __attribute__((vector_size(VECTOR_BITS / 8)));
typedef int32_t mask __attribute__((vector_size(VECTOR_BITS / 8)));

INLINE vec load(const float *from)
{
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(float *to, vec value)
{
    memcpy(to, &value, sizeof value);
}

INLINE void add_to(float *to, vec value)
{
    store(to, load(to) + value);
}

INLINE vec splat(float value)
{
    return value - (vec){0};
}

INLINE vec choose(mask lanes, vec where_set, vec elsewhere)
{
    return (vec)((lanes & (mask)where_set) | (~lanes & (mask)elsewhere));
}
