/* Writing a TIFF page by page. */
#pragma once

#include "io/image/codec.h"

ths_status tiff_write_page(const struct picture *picture, const struct writing *writing);
