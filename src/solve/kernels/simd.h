/* The vector type of one build of the kernels, and the few operations that C's operators lack. REAL_BITS is
 * 32 or 64, and the compiler's flags choose the width. */
#pragma once

#include <stdint.h>

#ifdef __x86_64__
#include <immintrin.h>
#endif

#define INLINE static inline __attribute__((always_inline))

#if defined(__AVX512F__)
#define VECTOR_BITS 512
#elif defined(__AVX2__)
#define VECTOR_BITS 256
#else
#define VECTOR_BITS 128
#endif

#if REAL_BITS == 32
typedef float real;
typedef int32_t lane_int;
#define X86(name) name##_ps
#else
typedef double real;
typedef int64_t lane_int;
#define X86(name) name##_pd
#endif

#define LANES (VECTOR_BITS / REAL_BITS)

#if LANES == 2
#define SEQUENCE(n) (n), (n) + 1
#elif LANES == 4
#define SEQUENCE(n) (n), (n) + 1, (n) + 2, (n) + 3
#elif LANES == 8
#define SEQUENCE(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7
#else
#define SEQUENCE(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7, \
    (n) + 8, (n) + 9, (n) + 10, (n) + 11, (n) + 12, (n) + 13, (n) + 14, (n) + 15
#endif

typedef real vec __attribute__((vector_size(VECTOR_BITS / 8)));

INLINE vec load(const real *from)
{
    return *(const vec *)from;
}

INLINE void store(real *to, vec value)
{
    *(vec *)to = value;
}

INLINE vec splat(real value)
{
    return value - (vec){0};
}

/* Each lane's predecessor, or successor, in the sequence of two vectors. */
INLINE vec lanes_before_each(vec previous, vec here)
{
    return __builtin_shufflevector(previous, here, SEQUENCE(LANES - 1));
}

INLINE vec lanes_after_each(vec here, vec next)
{
    return __builtin_shufflevector(here, next, SEQUENCE(1));
}

/* A mask chooses lanes. keep() zeroes the other lanes, whatever they hold, and add_where() leaves them. */
#if VECTOR_BITS == 512

#if REAL_BITS == 32
typedef __mmask16 mask;
#define COMPARE _mm512_cmp_ps_mask
#else
typedef __mmask8 mask;
#define COMPARE _mm512_cmp_pd_mask
#endif

INLINE mask mask_from_bits(unsigned bits)
{
    return (mask)bits;
}

INLINE unsigned mask_bits(mask lanes)
{
    return lanes;
}

INLINE mask at_most(vec a, vec b)
{
    return COMPARE(a, b, _CMP_LE_OQ);
}

INLINE vec keep(mask lanes, vec value)
{
    return X86(_mm512_maskz_mov)(lanes, value);
}

INLINE vec add_where(mask lanes, vec sum, vec term)
{
    return X86(_mm512_mask_add)(sum, lanes, sum, term);
}

#else

typedef lane_int mask __attribute__((vector_size(VECTOR_BITS / 8)));

INLINE mask mask_from_bits(unsigned bits)
{
    mask own_bit = 1 << (mask){SEQUENCE(0)};
    return (own_bit & (lane_int)(bits & 0xffff)) == own_bit;
}

INLINE unsigned mask_bits(mask lanes)
{
#if VECTOR_BITS == 256
    return (unsigned)X86(_mm256_movemask)((vec)lanes);
#else
    unsigned bits = 0;
    for (int i = 0; i < LANES; i++)
        bits |= (unsigned)lanes[i] & 1U << i;
    return bits;
#endif
}

INLINE mask at_most(vec a, vec b)
{
    return a <= b;
}

INLINE vec keep(mask lanes, vec value)
{
    return (vec)(lanes & (mask)value);
}

INLINE vec add_where(mask lanes, vec sum, vec term)
{
    return sum + keep(lanes, term);
}

#endif

#define ALL_LANES ((1U << LANES) - 1)

/* Clears the sign bit. */
INLINE vec magnitude(vec value)
{
    typedef lane_int bits __attribute__((vector_size(VECTOR_BITS / 8)));
    return (vec)((bits)value & ~(bits)splat((real)-0.0));
}
