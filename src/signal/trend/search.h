/* The search finds a track's jumps and kinks. */
#pragma once

#include "signal/trend/track.h"

struct break_search {
    double price;      /* A break adds this to the cost, which is summed over the channels. */
    unsigned kinds;    /* The search makes JUMP, KINK or both. */
    bool keeps_breaks; /* The breaks that the track already has are free, and stay. */
};

/* The search sets the track's breaks. The result is false if memory runs out. */
bool search_breaks(const struct track *track, struct break_search search);
