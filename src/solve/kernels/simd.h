/* The vector type of one build of the kernels, and the few operations that C's operators lack. REAL_BITS is
 * 32 or 64, and the compiler's flags choose the width. */
#pragma once

#include "solve/kernels/target.h"

#if REAL_BITS == 32
typedef float real;
typedef int32_t lane_int;
#define X86(name) name##_ps
#define X86_COMPARE _mm512_cmp_ps_mask
#else
typedef double real;
typedef int64_t lane_int;
#define X86(name) name##_pd
#define X86_COMPARE _mm512_cmp_pd_mask
#endif

#define LANES (VECTOR_BITS / REAL_BITS)
#define ALL_LANES ((1U << LANES) - 1)

/* F(argument, lane) for each lane. */
#define LANES_2(F, n, i) F(n, i), F(n, (i) + 1)
#define LANES_4(F, n, i) LANES_2(F, n, i), LANES_2(F, n, (i) + 2)
#define LANES_8(F, n, i) LANES_4(F, n, i), LANES_4(F, n, (i) + 4)
#if LANES == 2
#define EACH_LANE(F, n) LANES_2(F, n, 0)
#elif LANES == 4
#define EACH_LANE(F, n) LANES_4(F, n, 0)
#elif LANES == 8
#define EACH_LANE(F, n) LANES_8(F, n, 0)
#endif

typedef real vec __attribute__((vector_size(VECTOR_BITS / 8)));
typedef lane_int vec_bits __attribute__((vector_size(VECTOR_BITS / 8)));

INLINE vec load(const real *from)
{
    return *(const vec *)from;
}

INLINE vec load_unaligned(const real *from)
{
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(real *to, vec value)
{
    *(vec *)to = value;
}

INLINE vec splat(real value)
{
    return value - (vec){0};
}

/* `lanes`, with `value` in one of them. */
#if VECTOR_BITS == 512
#define WITH_LANE(lanes, lane, value) ((vec)X86(_mm512_mask_mov)(lanes, 1U << (lane), splat(value)))
#elif VECTOR_BITS == 256
#define WITH_LANE(lanes, lane, value) ((vec)X86(_mm256_blend)(lanes, splat(value), 1 << (lane)))
#else
#define OTHER_AT(chosen, lane) ((lane) + ((lane) == (chosen)) * LANES)
#define WITH_LANE(lanes, lane, value) __builtin_shufflevector(lanes, splat(value), EACH_LANE(OTHER_AT, lane))
#endif

/* 1 in the lanes whose bit is set, and 0 in the others. */
INLINE vec gate(unsigned bits)
{
#if VECTOR_BITS == 512
    return X86(_mm512_maskz_mov)(bits & ALL_LANES, splat(1));
#else
#define BIT(n, lane) ((n) >> (lane)&1)
#define GATES_4(n)                                                             \
    {EACH_LANE(BIT, n)}, {EACH_LANE(BIT, (n) + 1)}, {EACH_LANE(BIT, (n) + 2)}, \
    {                                                                          \
        EACH_LANE(BIT, (n) + 3)                                                \
    }
#define GATES_16(n) GATES_4(n), GATES_4((n) + 4), GATES_4((n) + 8), GATES_4((n) + 12)
#define GATES_64(n) GATES_16(n), GATES_16((n) + 16), GATES_16((n) + 32), GATES_16((n) + 48)
    static const vec gates[] = {GATES_64(0), GATES_64(64), GATES_64(128), GATES_64(192)};
    return gates[bits & ALL_LANES];
#endif
}

/* A bit for each lane where a <= b. */
INLINE unsigned at_most(vec a, vec b)
{
#if VECTOR_BITS == 512
    return X86_COMPARE(a, b, _CMP_LE_OQ);
#elif VECTOR_BITS == 256
    return (unsigned)X86(_mm256_movemask)((vec)(a <= b));
#elif defined(__x86_64__)
    return (unsigned)X86(_mm_movemask)((vec)(a <= b));
#else
    unsigned bits = 0;
    for (int i = 0; i < LANES; i++)
        bits |= (unsigned)(a <= b)[i] & 1U << i;
    return bits;
#endif
}

/* max(largest, |value|), for a `largest` that is not negative. NaN is the largest of all. */
INLINE vec largest_magnitude(vec largest, vec value)
{
    vec_bits old = (vec_bits)largest, size = (vec_bits)value & ~(vec_bits)splat((real)-0.0), larger = old;
    for (int i = 0; i < LANES; i++)
        larger[i] = size[i] > old[i] ? size[i] : old[i];
    return (vec)larger;
}
