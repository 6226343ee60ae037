/* Reading the strips or tiles of a TIFF's current page at their own depth. */
#pragma once

#include "io/image/tiff/file.h"

ths_status tiff_read_samples(const struct tiff_file *file, struct picture *picture,
                             const struct reading *reading);
