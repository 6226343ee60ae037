/* This step changes a picture's colours, metadata, range and size before it is smoothed. */
#pragma once

#include "cli/image/conversion.h"

/* Returns the shape that a picture will have once it is prepared, without data. */
ths_image prepared_shape(const struct settings *settings, const ths_image *in);

ths_status prepare_picture(struct conversion *self);

/* Gives the picture the range that --range auto has found in all pictures so far, if it has found one. */
void prepare_set_range(struct conversion *self);
