/* One build of all kernels. The build system sets TABLE, REAL_BITS and the instruction set. */
#include "solve/kernels/links.h"
#include "solve/kernels/relax.h"
#include "solve/kernels/rows.h"

#if REAL_BITS == 32
#include "solve/kernels/search.h"
#endif

const struct kernels TABLE = {
    .get_row = get_row,
    .put_row = put_row,
    .relax = relax,
    .measure = measure,
    .threshold = threshold,
    .energy = energy,
    .search_load = search_load,
    .search_store = search_store,
#if REAL_BITS == 32
    .search = search,
#endif
};
