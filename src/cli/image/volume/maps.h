/* A volume's edges, labels, contours and table. */
#pragma once

#include "cli/image/conversion.h"
#include "cli/image/volume/pages.h"

ths_status volume_check_map_name(enum map_kind kind, const char *extension, ths_error *error);

/* Writes those that the conversion's frame holds, whose sizes are those of `volume`. `time` counts the file's
 * volumes. */
ths_status volume_write_maps(struct conversion *conversion, const struct pages *pages,
                             const ths_image *volume, size_t time);
