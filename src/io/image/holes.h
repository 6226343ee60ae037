/* Pixels that a file's mask leaves out, or that hold its no-data value in any channel. They have no weight,
 * and come out as they went in. */
#pragma once

#include "io/image/picture.h"

struct holes {
    const ths_image *image;
    const uint8_t *mask; /* The mask may be null. */
    bool exist, has_value;
    double value; /* The no-data value is rounded to the image's type. */
};

struct holes holes_of(const struct picture *picture);

/* Returns the range of the colours that are not missing. The range is also empty if memory runs out. */
ths_range holes_range(const struct picture *picture);

/* Returns a float weight for each pixel of a picture or volume: the one in `mask`, or 1 if that is null. A
 * mask of one plane serves for all. The caller frees the data, which is null if memory runs out. */
ths_image weights_from(const ths_image *shape, const ths_image *mask);

/* Sets the weights of the holes to 0. */
void holes_clear(const struct holes *holes, float *weights);

/* Tells whether every pixel is a hole, or is not finite. */
bool holes_leave_nothing(const struct picture *picture);

/* Puts the holes into `out`, which has other data, and the same size and colours. They keep their value if
 * `keeps_value`, and else become NaN, or 0 in integers. No other sample is left on that value. */
void holes_restore(const struct holes *holes, struct picture *out, bool keeps_value);
