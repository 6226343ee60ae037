#include "raster/kernels.h"

extern const struct raster_kernels raster_portable_32, raster_avx2_32, raster_avx512_32;

const struct raster_kernels *raster_kernels_for(enum simd simd)
{
    static const struct raster_kernels *const tables[SIMD_COUNT] = {
        &raster_portable_32,
#ifdef __x86_64__
        &raster_avx2_32,
        &raster_avx512_32,
#endif
    };
    return tables[simd];
}
