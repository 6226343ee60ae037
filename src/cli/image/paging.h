/* A picture over the memory limit lies in temporary files, and is smoothed in bands. */
#pragma once

#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>

/* What the process takes beside the library's work: its code, its coders, and the pages of the rows at hand.
 */
#define PAGING_BYTES ((size_t)40 << 20)

/* Zero it to start. */
struct paging {
    bool is_on;
    atomic_bool stops;
    pthread_t trimmer;
};

/* For the pictures that this thread allocates, until paging_stop. Each may be called twice. */
ths_status paging_start(struct paging *paging, ths_error *error);
void paging_stop(struct paging *paging);
