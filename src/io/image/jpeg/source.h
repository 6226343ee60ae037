/* Feeds libjpeg from an input, and finds where one frame of a pipe ends and the next begins. */
#pragma once

#include "io/image/picture.h"

#include <jpeglib.h>

/* It lasts as the input's decoder. */
struct jpeg_source {
    struct jpeg_source_mgr manager; /* first, so that libjpeg's pointer to it leads here */
    struct list bytes;              /* read so far, from the frame's start on */
    const struct reading *reading;
    ths_status status; /* of the read that failed, if one did */
    bool has_next;
};

/* Null if memory runs out. */
struct jpeg_source *source_for(const struct reading *reading);

/* Once a picture is decoded, takes what follows it: the next frame of a pipe, or else its trailer. */
ths_status source_finish_picture(struct jpeg_source *source, struct picture *picture);

bool source_has_next_frame(struct input *input);
