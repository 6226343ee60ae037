/* A picture that passes the memory limit is smoothed in overlapping bands. The settings are those of the
 * whole. */
#pragma once

#include "image/arguments.h"

/* Whether the caller allows bands, and nothing that it asks for needs the whole picture at once. */
bool bands_may_serve(const struct call *call);
bool bands_are_needed(const struct call *call, const struct job *job);

/* The shape of one band, as a call that points into this. */
struct least_band {
    ths_image in, out;
    struct call call;
    size_t beside; /* bytes that the band's own samples and maps take */
};
const struct call *bands_least(struct least_band *band, const struct call *whole);

ths_status bands_run(const struct call *whole, struct findings *findings, struct job *job);
