/* A picture over the memory limit lies in temporary files, and is smoothed in bands. */
#pragma once

#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>

/* The process takes this many bytes besides the library's work: its code, its coders, and the pages of the
 * rows in use. */
#define PAGING_BYTES ((size_t)40 << 20)

/* A zeroed struct means that paging is off. */
struct paging {
    bool is_on;
    atomic_bool stops;
    pthread_t trimmer;
};

/* Pictures that this thread allocates are paged from paging_start until paging_stop. Either may be called
 * twice. */
ths_status paging_start(struct paging *paging, ths_error *error);
void paging_stop(struct paging *paging);
