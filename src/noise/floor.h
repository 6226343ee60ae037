/* Noise is everywhere, and texture only adds power. So the noise is a floor that the tiles' power rests
 * on. */
#pragma once

#include "noise/noise.h"
#include "noise/samples.h"

struct floor {
    ths_image_noise growth;     /* Only the level, slope and bend are set. */
    double power[PARTS][BANDS]; /* The tiles on the floor have this power at the brightness growth.level. */
    double evenness;            /* This is the mean evenness of the tiles on the floor. */
    /* The thickness is near 1 if all tiles lie on the floor as noise would, and 0 in a texture. */
    double thickness;
};

/* A floor is sought in the bands from `first` to `last`, both included. */
struct band_span {
    enum part part;
    int first, last;
};

/* A floor is a curve of power against brightness. The thickest floor has most tiles on it and few just
 * beneath it; tiles far beneath, such as a quiet shadow's, do not count. The calmest floor runs through the
 * calmest tiles of each brightness, and its thickness means nothing. */
enum floor_choice { FLOOR_THICKEST, FLOOR_CALMEST };

/* Needs at least one tile. Returns false if memory runs out. */
bool floor_find(const struct list *tiles, struct band_span span, enum floor_choice choice,
                struct floor *floor);
