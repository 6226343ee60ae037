/* What the settings ask to be done to a picture before it is smoothed: its colours, its metadata, its range
 * and its size. */
#pragma once

#include "cli/image/conversion.h"

/* The shape that a picture will have by then, without data. */
ths_image prepared_shape(const struct settings *settings, const ths_image *in);

ths_status prepare_picture(struct conversion *self, ths_error *error);

/* Gives the picture the range that --range auto has found in all pictures so far, if it has found one. */
void prepare_set_range(struct conversion *self);
