/* What the processor offers. */
#pragma once

enum simd { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512, SIMD_COUNT };

/* Returns the CPU's widest instruction set, or the one in THSMOOTH_SIMD if that is narrower. */
enum simd cpu_simd(void);
const char *simd_name(enum simd simd);

/* Makes this thread flush denormals to zero, and returns the state for denormals_restore. */
unsigned long denormals_flush(void);
void denormals_restore(unsigned long state);
