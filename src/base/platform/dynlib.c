#include "base/dynlib.h"

#include "base/platform.h"

#include <pthread.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static ths_status load(struct dynlib *library, ths_error *error)
{
    const char *reason;
    void *handle = platform_load_library(library->file, &reason);
    if (!handle)
        return FAIL(error, THS_ERROR_SYSTEM, "%s; install the package that holds it", reason);
    for (size_t i = 0; library->names[i]; i++) {
        void *function = platform_find_function(handle, library->names[i]);
        if (!function)
            return FAIL(error, THS_ERROR_SYSTEM, "%s lacks %s", library->file, library->names[i]);
        memcpy((char *)library->functions + i * sizeof function, &function, sizeof function);
    }
    library->loaded = true;
    return THS_OK;
}

ths_status dynlib_load(struct dynlib *library, ths_error *error)
{
    pthread_mutex_lock(&lock);
    ths_status status = library->loaded ? THS_OK : load(library, error);
    pthread_mutex_unlock(&lock);
    return status;
}
