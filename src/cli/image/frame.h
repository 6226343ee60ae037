/* One picture of a file in memory: reading it within the limits, and smoothing it. */
#pragma once

#include "cli/image/frame_state.h"

/* Reads the input's next picture in place of the one that the frame holds. */
ths_status frame_read(struct frame *frame, struct input *input, ths_error *error);
ths_status frame_smooth(struct frame *frame, ths_error *error);

/* Warns unless the result is what the options asked for. */
void frame_check_result(struct frame *frame, const ths_image_options *options);

/* Frees the picture and its smooth copy. */
void frame_drop_picture(struct frame *frame);

/* Frees the picture and what was made from it. */
void frame_clear(struct frame *frame);
