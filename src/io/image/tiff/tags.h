/* The metadata in the tags of a TIFF's current page. */
#pragma once

#include "io/image/tiff/file.h"

ths_status tiff_read_tags(const struct tiff_file *file, bool is_first_page, struct picture *picture,
                          const struct reading *reading);
bool tiff_holds_extra(const struct extra *extra);
void tiff_set_tags(TIFF *tiff, const struct picture *picture, struct warnings *warnings);
