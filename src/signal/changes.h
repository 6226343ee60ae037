/* The size of each jump and kink, and how sure it is. */
#pragma once

#include "signal/fitting.h"

struct changes {
    size_t count;
    ths_change *items; /* `count` for each column, in the caller's units; to be freed */
};

/* Of a finished fitting. False if memory runs out. */
bool changes_describe(const struct fitting *fitting, struct changes *jumps, struct changes *kinks);
