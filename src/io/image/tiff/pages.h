/* A TIFF as a sequence of pictures, of which one is in memory at a time. */
#pragma once

#include "io/image/codec.h"

ths_status tiff_read_page(struct picture *picture, const struct reading *reading);
bool tiff_has_next_page(struct input *input);
ths_status tiff_write_page(const struct picture *picture, const struct writing *writing);
