/* The numbers of regions, as files. */
#pragma once

#include "io/image/codec.h"

struct label_map {
    size_t width, height;
    uint32_t *labels;
    size_t count; /* The map has this many regions. */
};

/* Refuses an extension that labels cannot be written under. */
ths_status labels_check_extension(const char *extension, ths_error *error);

/* PNG has 16 bits. TIFF has 16 if they are enough and there is one page, and else 32. */
ths_status labels_write(const struct label_map *map, const struct picture *source, const struct codec *codec,
                        const struct writing *writing);
