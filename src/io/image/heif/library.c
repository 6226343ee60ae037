#include "io/image/heif/library.h"

#include <pthread.h>

struct heif_functions libheif;

static void start_library(void)
{
    libheif.heif_init(NULL);
}

ths_status heif_parts_init(struct heif_parts *parts, ths_error *error)
{
    static const char *const names[] = {HEIF_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {HEIF_LIBRARY, names, &libheif, false};
    static pthread_once_t started = PTHREAD_ONCE_INIT;
    *parts = (struct heif_parts){0};
    TRY(dynlib_load(&library, error));
    pthread_once(&started, start_library);
    parts->context = libheif.heif_context_alloc();
    return parts->context ? THS_OK : FAIL_MEMORY(error);
}

void heif_parts_free(struct heif_parts *parts)
{
    if (parts->options)
        libheif.heif_encoding_options_free(parts->options);
    if (parts->encoder)
        libheif.heif_encoder_release(parts->encoder);
    if (parts->nclx)
        libheif.heif_nclx_color_profile_free(parts->nclx);
    if (parts->planes)
        libheif.heif_image_release(parts->planes);
    if (parts->handle)
        libheif.heif_image_handle_release(parts->handle);
    if (parts->context)
        libheif.heif_context_free(parts->context);
}
