/* What is written about a picture besides the picture: one row for each enum map_kind. */
#pragma once

#include "cli/image/frame.h"

struct map_format {
    const char *option;
    const char *usual, *for_stacks; /* what a batch adds to a name; a pipe gets the first format too */
    ths_status (*check_extension)(const char *extension, ths_error *error);
    ths_status (*write)(struct frame *frame, const char *extension, const struct writing *writing);
};

extern const struct map_format map_formats[MAP_KINDS];

/* Writes a frame's map to the file that `path` names. If that format holds one picture, it gets the first. */
ths_status map_write(enum map_kind kind, struct frame *frame, const char *path,
                     const struct writing *writing);

/* Of the format that the job's map is written in. */
const char *map_extension(enum map_kind kind, const struct file_job *job);
