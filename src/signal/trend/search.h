/* Finding a track's jumps and kinks. */
#pragma once

#include "signal/trend/track.h"

struct search {
    double price;      /* of a break, in the cost of all channels */
    unsigned kinds;    /* JUMP, KINK or both */
    bool keeps_breaks; /* those that the track has are free, and stay */
};

/* Sets the track's breaks. False if memory runs out. */
bool search_breaks(const struct track *track, struct search search);
