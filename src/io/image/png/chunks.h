/* The metadata in a PNG's chunks. libpng may jump out of any of these functions. */
#pragma once

#include "io/image/picture.h"

#include <png.h>

/* Makes libpng keep the chunks. Call this before the header is read. */
void chunks_ask_for(png_structp png);
ths_status chunks_read(png_structp png, png_infop info, struct picture *picture,
                       const struct reading *reading);

/* chunks_set gives libpng the chunks that it writes with the header. chunks_write writes those that
 * follow. */
void chunks_set(png_structp png, png_infop info, const struct metadata *metadata);
void chunks_write(png_structp png, const struct metadata *metadata);
