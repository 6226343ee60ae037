/* One file on its way: its input, its outputs, and the picture at hand. */
#pragma once

#include "cli/image/frame.h"

struct conversion {
    struct file_job *job;
    struct input input;
    struct sequence sequences[OUT_COUNT];
    struct timespec times[2]; /* of the input's last access and change */
    struct sidecars sidecars;
    struct place place;
    struct frame frame;
    struct warnings map_warnings; /* what a map lacks is not lost from the picture */
    ths_error *error;
};

ths_status conversion_open_input(struct conversion *self);
bool conversion_has_next(struct conversion *self);

/* Once the first frame is read, and before the work, so that a wrong path shows at once. */
ths_status conversion_open_outputs(struct conversion *self, bool is_stack);
struct writing conversion_writing(struct conversion *self, size_t output);
ths_status conversion_write_picture(struct conversion *self);

/* Completes the files that take several pictures. Returns the first failure. */
ths_status conversion_finish_sequences(struct conversion *self, ths_status status);
