/* Keeping metadata true of a picture that has changed. */
#pragma once

#include "base/error.h"
#include "base/warnings.h"
#include "io/image/metadata/metadata.h"

/* Takes the orientation from EXIF unless the file gave one. Then turns the sizes and regions in the blocks
 * upright, and removes thumbnails and links to gain maps. */
ths_status metadata_refresh(struct metadata *metadata, struct warnings *warnings, ths_error *error);
