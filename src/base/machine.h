/* What this machine, or the container in it, offers. */
#pragma once

#include <stddef.h>

enum simd { SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512, SIMD_COUNT };

/* The widest instruction set of this CPU, lowered to the one that THSMOOTH_SIMD names, if it is set. */
enum simd machine_simd(void);
const char *simd_name(enum simd simd);

int machine_cores(void);
size_t machine_memory(void);

/* Seconds on a clock that never goes back. */
double machine_seconds(void);

/* Makes this thread flush denormals to zero, and returns the state for denormals_restore. */
unsigned long denormals_flush(void);
void denormals_restore(unsigned long state);
