/* What all kernels share: the instruction set of this build, and compiling a kernel for each channel count.
 */
#pragma once

#include <stdint.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__ARM_NEON)
#include <arm_neon.h>
#endif

#if defined(__AVX512BW__)
#define VECTOR_BITS 512
#elif defined(__AVX2__)
#define VECTOR_BITS 256
#else
#define VECTOR_BITS 128
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

/* Calls `kernel(arguments..., channels, weighted)` with constants, so that each case is compiled unrolled. */
#define SPECIALISE(channels, weighted, kernel, ...)                        \
    ((weighted) ? SPECIALISE_CHANNELS(channels, true, kernel, __VA_ARGS__) \
                : SPECIALISE_CHANNELS(channels, false, kernel, __VA_ARGS__))
#define SPECIALISE_CHANNELS(channels, weighted, kernel, ...) \
    ((channels) == 1   ? kernel(__VA_ARGS__, 1, weighted)    \
     : (channels) == 2 ? kernel(__VA_ARGS__, 2, weighted)    \
     : (channels) == 3 ? kernel(__VA_ARGS__, 3, weighted)    \
                       : kernel(__VA_ARGS__, 4, weighted))
