/* The chunks of a RIFF file, such as WAV and WebP. Their libraries do not tell what they pass over. */
#pragma once

#include "base/alloc.h"

#include <stdint.h>

struct riff_chunk {
    char name[5];
    size_t start;  /* The chunk's data starts at this offset in the file. */
    uint64_t size; /* The stated size may be more than the file has. */
};

/* Moves to the next chunk, or to the first if `chunk` is zeroed. Returns false at the end of the file. */
bool riff_next(const struct list *file, struct riff_chunk *chunk);
