/* Noise is everywhere, and texture only adds to it. So the noise is a floor that the tiles' power rests on.
 */
#pragma once

#include "noise/noise.h"
#include "noise/samples.h"

struct floor {
    ths_image_noise growth;     /* only its level, slope and bend */
    double power[PARTS][BANDS]; /* of the tiles on it, where the brightness is that level */
    double evenness;            /* of those tiles */
    double thickness; /* near 1 if all tiles lie on it as noise would put them, and 0 in a texture */
};

/* The bands in which a floor is sought, from the first to the last. */
struct span {
    enum part part;
    int first, last;
};

/* Both need a tile, and give false if memory runs out. */

/* The curve against brightness on which most tiles lie, with few just beneath it. Those far beneath belong to
 * something else, such as a quiet shadow, and do not count. */
bool floor_find_thickest(const struct list *tiles, struct span span, struct floor *floor);

/* The curve through the calmest tiles of each brightness. Its thickness means nothing. */
bool floor_find_calmest(const struct list *tiles, struct span span, struct floor *floor);
