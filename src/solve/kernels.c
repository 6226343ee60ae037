#include "solve/kernels.h"

extern const struct kernels kernels_portable_32, kernels_portable_64;
extern const struct kernels kernels_avx2_32, kernels_avx2_64;
extern const struct kernels kernels_avx512_32, kernels_avx512_64;

const struct kernels *kernels_for(enum simd simd, bool wide)
{
    static const struct kernels *const tables[SIMD_COUNT][2] = {
        {&kernels_portable_32, &kernels_portable_64},
#ifdef __x86_64__
        {&kernels_avx2_32, &kernels_avx2_64},
        {&kernels_avx512_32, &kernels_avx512_64},
#endif
    };
    return tables[simd][wide];
}

extern change_kernel change_portable_16, change_avx2_16;

change_kernel *change_kernel_for(enum simd simd)
{
    static change_kernel *const kernels[SIMD_COUNT] = {
        change_portable_16,
#ifdef __x86_64__
        change_avx2_16, change_avx2_16, /* A half cell fills only 256 bits. */
#endif
    };
    return kernels[simd];
}

extern search_kernel search_portable_16, search_portable_32;
extern search_kernel search_avx2_16, search_avx2_32;
extern search_kernel search_avx512_16, search_avx512_32;

search_kernel *search_kernel_for(enum simd simd, bool fixed_point)
{
    static search_kernel *const kernels[SIMD_COUNT][2] = {
        {search_portable_32, search_portable_16},
#ifdef __x86_64__
        {search_avx2_32, search_avx2_16},
        {search_avx512_32, search_avx512_16},
#endif
    };
    return kernels[simd][fixed_point];
}
