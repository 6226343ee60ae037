/* The search's arithmetic: float if REAL_BITS is 32, and fixed point if it is 16. The search only proposes a
 * start, so 14 bits usually do, and a vector then holds twice the pixels. */
#pragma once

#include "base/target.h"
#include "solve/kernels.h"

#if REAL_BITS == 32
typedef float number;
typedef int32_t lane_int;
#define LEVELS(range) (range) /* This many levels span the field's range. */
#define ONE 1                 /* This number stands for a factor of 1. */
#else
typedef int16_t number;
typedef int16_t lane_int;
#define LEVELS(range) FIXED_RANGE
#define ONE FIXED_ONE
#endif

#define LANES (VECTOR_BITS / REAL_BITS)

typedef number vec __attribute__((vector_size(VECTOR_BITS / 8)));
typedef lane_int mask __attribute__((vector_size(VECTOR_BITS / 8)));

INLINE vec load(const number *from)
{
    vec value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(number *to, vec value)
{
    *(vec *)to = value;
}

/* plus() and minus() saturate, and times() rounds a b / ONE. */
#if REAL_BITS == 32
#define plus(a, b) ((a) + (b))
#define minus(a, b) ((a) - (b))
#define times(a, b) ((a) * (b))
#elif VECTOR_BITS == 512
#define plus(a, b) ((vec)_mm512_adds_epi16((__m512i)(a), (__m512i)(b)))
#define minus(a, b) ((vec)_mm512_subs_epi16((__m512i)(a), (__m512i)(b)))
#define times(a, b) ((vec)_mm512_mulhrs_epi16((__m512i)(a), (__m512i)(b)))
#elif VECTOR_BITS == 256
#define plus(a, b) ((vec)_mm256_adds_epi16((__m256i)(a), (__m256i)(b)))
#define minus(a, b) ((vec)_mm256_subs_epi16((__m256i)(a), (__m256i)(b)))
#define times(a, b) ((vec)_mm256_mulhrs_epi16((__m256i)(a), (__m256i)(b)))
#elif defined(__x86_64__)
#define plus(a, b) ((vec)_mm_adds_epi16((__m128i)(a), (__m128i)(b)))
#define minus(a, b) ((vec)_mm_subs_epi16((__m128i)(a), (__m128i)(b)))

/* SSE2 has only the two halves of the product. */
INLINE vec times(vec a, vec b)
{
    __m128i high = _mm_mulhi_epi16((__m128i)a, (__m128i)b), low = _mm_mullo_epi16((__m128i)a, (__m128i)b);
    return (vec)_mm_add_epi16(_mm_slli_epi16(high, 1),
                              _mm_avg_epu16(_mm_srli_epi16(low, 14), _mm_setzero_si128()));
}
#elif defined(__ARM_NEON)
#define plus(a, b) ((vec)vqaddq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define minus(a, b) ((vec)vqsubq_s16((int16x8_t)(a), (int16x8_t)(b)))
#define times(a, b) ((vec)vqrdmulhq_s16((int16x8_t)(a), (int16x8_t)(b)))
#elif defined(__wasm_simd128__)
#define plus(a, b) ((vec)wasm_i16x8_add_sat((v128_t)(a), (v128_t)(b)))
#define minus(a, b) ((vec)wasm_i16x8_sub_sat((v128_t)(a), (v128_t)(b)))
#define times(a, b) ((vec)wasm_i16x8_q15mulr_sat((v128_t)(a), (v128_t)(b)))
#else
typedef int32_t wide __attribute__((vector_size(VECTOR_BITS / 4)));
#define WIDE(a) __builtin_convertvector(a, wide)
#define NARROW(a) __builtin_convertvector(a, vec)

/* Returns `wrapped`, or the limit with a's sign in the lanes that overflowed. */
INLINE vec saturate(vec a, vec wrapped, vec overflowed)
{
    overflowed >>= 15;
    return (wrapped & ~overflowed) | ((a >> 15 ^ INT16_MAX) & overflowed);
}

INLINE vec plus(vec a, vec b)
{
    vec sum = NARROW(WIDE(a) + WIDE(b));
    return saturate(a, sum, (a ^ sum) & (b ^ sum));
}

INLINE vec minus(vec a, vec b)
{
    vec difference = NARROW(WIDE(a) - WIDE(b));
    return saturate(a, difference, (a ^ b) & (a ^ difference));
}

INLINE vec times(vec a, vec b)
{
    return NARROW((WIDE(a) * WIDE(b) + ONE / 2) >> 15);
}
#endif

/* These do not saturate, so the result must fit. More of a processor's units can run them. */
#if REAL_BITS == 32
typedef vec wrapping;
#else
typedef uint16_t wrapping __attribute__((vector_size(VECTOR_BITS / 8)));
#endif
#define small_plus(a, b) ((vec)((wrapping)(a) + (wrapping)(b)))
#define small_minus(a, b) ((vec)((wrapping)(a) - (wrapping)(b)))

/* Rounds a value, which must not be negative. */
INLINE number to_number(float value)
{
    return (number)(REAL_BITS == 32 ? value : value < INT16_MAX ? value + 0.5F : INT16_MAX);
}

INLINE vec splat(number value)
{
    return value - (vec){0};
}

INLINE vec keep(mask lanes, vec value)
{
    return (vec)(lanes & (mask)value);
}
