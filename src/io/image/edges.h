/* Edge maps as files. */
#pragma once

#include "io/image/codec.h"

struct edge_map {
    size_t width, height;
    uint8_t *flags; /* 2 x height x width: the cut right links, then the lower */
};

/* Refuses an extension that edges_write does not know. */
ths_status edges_check_extension(const char *extension, ths_error *error);

/* Writes NPY, SVG or a grey picture. `source` is as for codec_write_map. */
ths_status edges_write(const struct edge_map *map, const struct picture *source, const char *extension,
                       const struct writing *writing);
