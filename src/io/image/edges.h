/* Edge maps as files. */
#pragma once

#include "io/image/codec.h"

struct edge_map {
    size_t width, height;
    uint8_t *flags; /* The array is 2 x height x width: the cut right links, then the lower ones. */
};

/* Refuses an extension that edges or contours cannot be written under. */
ths_status edges_check_extension(const char *extension, ths_error *error);

/* Writes polylines that run between the pixels. */
ths_status edges_write_svg(const struct edge_map *map, const struct writing *writing);
