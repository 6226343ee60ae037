/* These steps choose the form in which a smoothed picture is written, and warn of what that loses. */
#pragma once

#include "cli/image/conversion.h"
#include "io/image/descriptions/change.h"

/* Returns the smoothing's output, without data. It keeps the input's scale, unless its type has no room for
 * that. */
ths_image output_shape(const struct conversion *self, const ths_image *in);

/* Returns the change from the input's stored numbers to the output's. */
struct change output_change(struct conversion *self);

/* Sets self->page->smooth without its data, drops the bands that it cannot hold, and warns of every loss. */
ths_status output_prepare(struct conversion *self);

/* Finishes the smoothed picture: puts the holes back, lays it over the background, and updates its
 * descriptions. */
ths_status output_finish(struct conversion *self);
