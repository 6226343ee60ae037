/* The vector types of one build of the kernels, and the few operations that C's operators lack. REAL_BITS is
 * 32 or 64, and the compiler's flags choose the width. A `sample` is what the field stores, and a `real` is
 * what a kernel computes with. */
#pragma once

#include "base/target.h"

#if REAL_BITS == 32
typedef int32_t sample;
typedef uint32_t sample_lane; /* Unsigned arithmetic is defined for any values. */
typedef float real;
typedef int32_t lane_int;
#define X86(name) name##_ps
#define X86_COMPARE _mm512_cmp_ps_mask
#else
typedef double sample;
typedef double sample_lane;
typedef double real;
typedef int64_t lane_int;
#define X86(name) name##_pd
#define X86_COMPARE _mm512_cmp_pd_mask
#endif

#define LANES (VECTOR_BITS / REAL_BITS)
#define ALL_LANES ((1U << LANES) - 1)

/* EACH_LANE expands to F(n, lane) for each lane. */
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

typedef real vec __attribute__((vector_size(VECTOR_BITS / 8), may_alias));
typedef sample_lane samples __attribute__((vector_size(VECTOR_BITS / 8), may_alias));
typedef lane_int vec_bits __attribute__((vector_size(VECTOR_BITS / 8)));

INLINE samples load(const sample *from)
{
    return *(const samples *)from;
}

INLINE samples load_unaligned(const sample *from)
{
    samples value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(sample *to, samples value)
{
    *(samples *)to = value;
}

INLINE vec splat(real value)
{
    return value - (vec){0};
}

INLINE samples splat_sample(sample value)
{
    return (sample_lane)value - (samples){0};
}

INLINE vec to_reals(samples value)
{
#if REAL_BITS == 32
    return __builtin_convertvector((vec_bits)value, vec);
#else
    return value;
#endif
}

/* Rounds to the nearest. */
INLINE samples to_samples(vec value)
{
#if REAL_BITS == 64
    return value;
#elif VECTOR_BITS == 512
    return (samples)_mm512_cvtps_epi32(value);
#elif VECTOR_BITS == 256
    return (samples)_mm256_cvtps_epi32(value);
#elif defined(__x86_64__)
    return (samples)_mm_cvtps_epi32(value);
#elif defined(__aarch64__)
    return (samples)vcvtnq_s32_f32((float32x4_t)value);
#elif defined(__wasm_simd128__)
    return (samples)wasm_i32x4_trunc_sat_f32x4(wasm_f32x4_nearest((v128_t)value));
#else
    vec half = (vec)(((vec_bits)value & INT32_MIN) | (vec_bits)splat(0.5F));
    return (samples) __builtin_convertvector(value + half, vec_bits);
#endif
}

/* Rounds one value to a sample, clamped to twice the field's span. */
INLINE sample to_sample(double value)
{
#if REAL_BITS == 32
    const double bias = 1 << 30;
    double raised = value + (bias + 0.5);
    raised = raised > 0 ? raised : 0;
    return (sample)(raised < INT32_MAX ? raised : INT32_MAX) - (sample)bias;
#else
    return value;
#endif
}

/* WITH_LANE gives `lanes` with `value` in one lane. */
#if VECTOR_BITS == 512
#define WITH_LANE(lanes, lane, value) \
    ((samples)X86(_mm512_mask_mov)((vec)(lanes), 1U << (lane), (vec)splat_sample(value)))
#elif VECTOR_BITS == 256
#define WITH_LANE(lanes, lane, value) \
    ((samples)X86(_mm256_blend)((vec)(lanes), (vec)splat_sample(value), 1 << (lane)))
#else
#define OTHER_AT(chosen, lane) ((lane) + ((lane) == (chosen)) * LANES)
#define WITH_LANE(lanes, lane, value) \
    __builtin_shufflevector(lanes, splat_sample(value), EACH_LANE(OTHER_AT, lane))
#endif

/* A gate is a choice of lanes, made from a bit for each. gated() keeps those lanes, and zeroes the others. */
#if VECTOR_BITS == 512
typedef unsigned gate;

INLINE gate gate_of(unsigned bits)
{
    return bits;
}

INLINE samples gated(gate lanes, samples value)
{
#if REAL_BITS == 32
    return (samples)_mm512_maskz_mov_epi32((__mmask16)lanes, (__m512i)value);
#else
    return _mm512_maskz_mov_pd((__mmask8)lanes, value);
#endif
}
#else
typedef vec_bits gate;

INLINE gate gate_of(unsigned bits)
{
#define BIT(n, lane) (-((n) >> (lane)&1))
#define GATES_4(n)                                                             \
    {EACH_LANE(BIT, n)}, {EACH_LANE(BIT, (n) + 1)}, {EACH_LANE(BIT, (n) + 2)}, \
    {                                                                          \
        EACH_LANE(BIT, (n) + 3)                                                \
    }
#define GATES_16(n) GATES_4(n), GATES_4((n) + 4), GATES_4((n) + 8), GATES_4((n) + 12)
#define GATES_64(n) GATES_16(n), GATES_16((n) + 16), GATES_16((n) + 32), GATES_16((n) + 48)
    static const gate gates[] = {GATES_64(0), GATES_64(64), GATES_64(128), GATES_64(192)};
    return gates[bits & ALL_LANES];
}

INLINE samples gated(gate lanes, samples value)
{
    return (samples)(lanes & (vec_bits)value);
}
#endif

/* Returns 1 in the chosen lanes, and 0 in the others. */
INLINE vec ones_in(gate lanes)
{
    return (vec)gated(lanes, (samples)splat(1));
}

/* Returns a bit for each lane where a <= b. */
INLINE unsigned at_most(vec a, vec b)
{
#if VECTOR_BITS == 512
    return X86_COMPARE(a, b, _CMP_LE_OQ);
#elif VECTOR_BITS == 256
    return (unsigned)X86(_mm256_movemask)((vec)(a <= b));
#elif defined(__x86_64__)
    return (unsigned)X86(_mm_movemask)((vec)(a <= b));
#elif defined(__wasm_simd128__)
    return REAL_BITS == 32 ? wasm_i32x4_bitmask((v128_t)(a <= b)) : wasm_i64x2_bitmask((v128_t)(a <= b));
#else
    unsigned bits = 0;
    for (int i = 0; i < LANES; i++)
        bits |= (unsigned)(a <= b)[i] & 1U << i;
    return bits;
#endif
}

/* Returns value - clamp(value, -limit, limit). */
INLINE vec excess_over(vec value, vec limit)
{
#if VECTOR_BITS == 512
    return value - X86(_mm512_max)(X86(_mm512_min)(value, limit), -limit);
#elif VECTOR_BITS == 256
    return value - X86(_mm256_max)(X86(_mm256_min)(value, limit), -limit);
#elif defined(__x86_64__)
    return value - X86(_mm_max)(X86(_mm_min)(value, limit), -limit);
#else
    return (vec)(((value > limit) & (vec_bits)(value - limit)) |
                 ((value < -limit) & (vec_bits)(value + limit)));
#endif
}

/* Returns max(largest, |value|), for a `largest` that is not negative. NaN is the largest of all. */
INLINE vec largest_magnitude(vec largest, vec value)
{
    vec_bits old = (vec_bits)largest, size = (vec_bits)value & ~(vec_bits)splat((real)-0.0), larger = old;
    for (int i = 0; i < LANES; i++)
        larger[i] = size[i] > old[i] ? size[i] : old[i];
    return (vec)larger;
}

/* Returns the largest lane, none of which may be negative. NaN is the largest of all. */
INLINE real largest_lane(vec magnitudes)
{
    lane_int largest = 0;
    for (int i = 0; i < LANES; i++)
        largest = ((vec_bits)magnitudes)[i] > largest ? ((vec_bits)magnitudes)[i] : largest;
    real value;
    memcpy(&value, &largest, sizeof value);
    return value;
}
