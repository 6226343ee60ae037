/* Feeds libjpeg from an input, and finds where one frame of a pipe ends and the next begins. */
#pragma once

#include "io/image/picture.h"

#include <jpeglib.h>

/* The source is the input's decoder, and lives as long as the input. */
struct jpeg_source {
    /* This comes first, so that libjpeg's pointer to it is one to the struct. */
    struct jpeg_source_mgr manager;
    struct list bytes; /* These have been read so far, from the frame's start on. */
    const struct reading *reading;
    ths_status status; /* A failed read leaves its status here. */
    bool has_next;
};

/* Returns the input's source, or null if memory runs out. */
struct jpeg_source *source_for(const struct reading *reading);

/* Once a picture is decoded, takes what follows it: the next frame of a pipe, or else its trailer. */
ths_status source_finish_picture(struct jpeg_source *source, struct picture *picture);

bool source_has_next_frame(struct input *input);
