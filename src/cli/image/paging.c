/* The system would keep the pages that were touched for as long as it has memory. So a thread lets go of them
 * all the time, and no loop over a picture needs to know that it is paged. */
#include "cli/image/paging.h"

#include "base/paged.h"
#include "io/system.h"

/* In this time the quickest loop touches about 10 MiB. */
enum { TRIM_MILLISECONDS = 2 };

static void *trim(void *context)
{
    struct paging *paging = context;
    while (!paging->stops) {
        system_sleep(TRIM_MILLISECONDS);
        paged_trim();
    }
    return NULL;
}

ths_status paging_start(struct paging *paging, ths_error *error)
{
    if (!paging->is_on && pthread_create(&paging->trimmer, NULL, trim, paging) != 0)
        return FAIL_MEMORY(error);
    paging->is_on = true;
    paged_switch(true);
    return THS_OK;
}

void paging_stop(struct paging *paging)
{
    paging->stops = true;
    if (paging->is_on)
        pthread_join(paging->trimmer, NULL);
    paging->is_on = false;
    paged_switch(false);
}
