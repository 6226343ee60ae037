/* A PNG's rows are filtered and deflated in pieces, on several threads. The pieces make one zlib stream,
 * which is the same for any number of threads. */
#pragma once

#include "io/image/picture.h"

/* Takes the next part of the stream, and tells whether to go on. */
typedef bool png_rows_taker(void *context, const uint8_t *bytes, size_t count);

/* Returns false if memory runs out, or `take` has returned false. */
bool png_rows_deflate(const ths_image *image, int threads, png_rows_taker *take, void *context);
