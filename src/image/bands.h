/* A picture that passes the memory limit is smoothed in overlapping bands. The settings are those of the
 * whole. */
#pragma once

#include "image/arguments.h"

/* Tells whether the caller allows bands, and asks for nothing that needs the whole picture at once. */
bool bands_may_serve(const struct image_call *call);
bool bands_are_needed(const struct image_call *call, const struct job *job);

/* This is the shape of one band. The call points into the struct. */
struct band_shape {
    ths_image in, out;
    struct image_call call;
    size_t beside; /* The band's own samples and maps take this many bytes. */
};
const struct image_call *bands_least(struct band_shape *band, const struct image_call *whole);

ths_status bands_run(const struct image_call *whole, struct findings *findings, struct job *job);
