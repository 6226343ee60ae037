/* Flattening treats opacity as one more colour. The picture is laid over white, and its transparency follows
 * as the last channel. */
#pragma once

#include "base/error.h"
#include "base/view.h"

static inline bool can_flatten(const ths_image *image)
{
    return image->has_alpha && image->channels < MAX_CHANNELS;
}

/* The caller frees the data. */
ths_status flatten(const ths_image *image, ths_image *flat, ths_error *error);

/* `channels` counts the flattened colour's channels, with the transparency. */
static inline double flattened_opacity(const double *colour, size_t channels)
{
    return 1 - colour[channels - 1];
}

static inline double unflattened(const double *colour, size_t channels, size_t channel)
{
    double opacity = flattened_opacity(colour, channels);
    return opacity > 0 ? 1 - (1 - colour[channel]) / opacity : 1;
}
