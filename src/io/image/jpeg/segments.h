/* The metadata in a JPEG's segments. libjpeg may jump out of any of these functions. */
#pragma once

#include "io/image/picture.h"

#include <jpeglib.h>

/* This is JFIF's code for a density per centimetre. */
enum { PER_CENTIMETRE = 2 };

/* Makes libjpeg keep the segments. Call this before the header is read. */
void segments_ask_for(j_decompress_ptr jpeg);
ths_status segments_read(j_decompress_ptr jpeg, struct picture *picture, const struct reading *reading);
void segments_write(j_compress_ptr jpeg, const struct metadata *metadata, struct warnings *warnings);
