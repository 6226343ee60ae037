/* Keeping metadata true of a picture that has changed. */
#pragma once

#include "io/image/metadata/metadata.h"

/* Takes the orientation from EXIF unless the file gave one. Then makes the blocks true of an upright, changed
 * picture: turns sizes and regions, and removes thumbnails and links to gain maps. False if memory runs out.
 */
bool metadata_refresh(struct metadata *metadata);
