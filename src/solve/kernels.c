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
