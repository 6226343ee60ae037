#include "io/riff.h"

#include "io/bytes.h"

#include <string.h>

enum { FILE_HEADER = 12, CHUNK_HEADER = 8 };

bool riff_next(const struct list *file, struct riff_chunk *chunk)
{
    uint64_t next = chunk->start ? chunk->start + chunk->size + chunk->size % 2 : FILE_HEADER;
    if (chunk->size > file->count || next + CHUNK_HEADER > file->count)
        return false;
    const uint8_t *header = (const uint8_t *)file->items + next;
    *chunk =
        (struct riff_chunk){.start = (size_t)next + CHUNK_HEADER, .size = bytes_get(header + 4, 4, false)};
    memcpy(chunk->name, header, 4);
    return !bytes_are_padding(header, file->count - (size_t)next);
}
