#include "base/cpu.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#ifdef __x86_64__
#include <cpuid.h>
#include <xmmintrin.h>
#endif

const char *simd_name(enum simd simd)
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[simd];
}

#ifdef __x86_64__
static bool has_all(unsigned bits, unsigned wanted)
{
    return (bits & wanted) == wanted;
}

/* The processor must have a set's instructions, and the system must save its registers. */
static enum simd ask_processor(void)
{
    enum { SAVES_YMM = 0x06, SAVES_ZMM = 0xe6 };
    unsigned basic = 0, extended = 0, saved = 0, other;
    __get_cpuid(1, &other, &other, &basic, &other);
    __get_cpuid_count(7, 0, &other, &extended, &other, &other);
    if (has_all(basic, bit_OSXSAVE | bit_FMA))
        __asm__("xgetbv" : "=a"(saved), "=d"(other) : "c"(0));
    if (!has_all(saved, SAVES_YMM) || !has_all(extended, bit_AVX2))
        return SIMD_PORTABLE;
    bool has_avx512 = has_all(extended, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL);
    return has_avx512 && has_all(saved, SAVES_ZMM) ? SIMD_AVX512 : SIMD_AVX2;
}

/* Asking is slow in a virtual machine, so the answer is kept. */
static enum simd widest_simd(void)
{
    static _Atomic int known = -1;
    if (known < 0)
        known = (int)ask_processor();
    return (enum simd)known;
}
#else
static enum simd widest_simd(void)
{
    return SIMD_PORTABLE;
}
#endif

enum simd cpu_simd(void)
{
    enum simd widest = widest_simd();
    const char *wanted = getenv("THSMOOTH_SIMD");
    for (enum simd simd = SIMD_PORTABLE; wanted && simd < SIMD_AVX512; simd++)
        if (simd < widest && strcmp(wanted, simd_name(simd)) == 0)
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
