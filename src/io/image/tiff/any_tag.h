/* Getting and setting a TIFF tag without knowing what it means. libtiff passes each in one of three ways: a
 * count and a pointer, a pointer, or a single number. */
#pragma once

#include "io/image/tiff/file.h"

struct any_tag {
    struct extra extra; /* The extra's bytes stay empty. */
    const void *data;   /* This points into libtiff's memory, or at `number`. */
    size_t size;
    uint64_t number;
};

/* The extra has its name even after a failure. */
bool any_tag_get(TIFF *tiff, uint32_t tag, struct any_tag *value);
bool any_tag_set(TIFF *tiff, const struct extra *extra);
