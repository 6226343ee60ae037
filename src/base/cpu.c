#include "base/cpu.h"

#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

const char *simd_name(enum simd simd)
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[simd];
}

static enum simd widest_simd(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return SIMD_PORTABLE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        return SIMD_AVX512;
    return SIMD_AVX2;
#else
    return SIMD_PORTABLE;
#endif
}

enum simd cpu_simd(void)
{
    enum simd widest = widest_simd();
    const char *wanted = getenv("THSMOOTH_SIMD");
    for (enum simd simd = SIMD_PORTABLE; wanted && simd < widest; simd++)
        if (strcmp(wanted, simd_name(simd)) == 0)
            return simd;
    return widest;
}

unsigned long denormals_flush(void)
{
    unsigned long state = 0;
#if defined(__x86_64__)
    state = _mm_getcsr();
    denormals_restore(state | 0x8040); /* These bits flush results and inputs to zero. */
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(state));
    denormals_restore(state | 1UL << 24); /* This bit flushes denormals to zero. */
#endif
    return state;
}

void denormals_restore(unsigned long state)
{
#if defined(__x86_64__)
    _mm_setcsr((unsigned)state);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(state));
#else
    (void)state;
#endif
}
