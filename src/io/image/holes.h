/* Pixels that a file's mask leaves out, or that hold its no-data value in any channel. They have no weight,
 * and come out as they went in. */
#pragma once

#include "io/image/picture.h"

struct holes {
    const ths_image *image;
    const uint8_t *mask; /* may be null */
    bool exist, has_value;
    double value; /* as the image holds it */
};

struct holes holes_of(const struct picture *picture);

/* Whether sample `i` of all is masked, or is the no-data value. */
bool holes_mark(const struct holes *holes, size_t i);

/* Of the colours that are not missing. It is empty, too, if memory runs out. */
ths_range holes_range(const struct picture *picture);

/* Makes weights that are 0 in the holes, and elsewhere those of `mask`, or 1 if it is null. The caller frees
 * their data, which is null if memory runs out. `known` receives the number of other pixels. */
ths_image holes_weights(const struct holes *holes, const ths_image *mask, size_t *known);

/* Puts the holes into `out`, which has other data, and the same size and colours. They keep their value if
 * `keeps_value`, and else become NaN, or 0 in integers. No other sample is left on that value. */
void holes_restore(const struct holes *holes, struct picture *out, bool keeps_value);
