#include "volume/kernels.h"

extern const struct volume_kernels volume_portable_32, volume_avx2_32, volume_avx512_32;

const struct volume_kernels *volume_kernels_for(enum simd simd)
{
    static const struct volume_kernels *const tables[SIMD_COUNT] = {
        &volume_portable_32,
#ifdef __x86_64__
        &volume_avx2_32,
        &volume_avx512_32,
#endif
    };
    return tables[simd];
}
