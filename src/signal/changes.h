/* A change describes a jump or a kink: its size, its standard error, and the rows that may hold it. */
#pragma once

#include "signal/fitting.h"

struct changes {
    size_t count;
    ths_change *items; /* Each column has `count` items, in the caller's units. The caller frees them. */
};

/* The fit must be finished. The result is false if memory runs out. */
bool changes_describe(const struct signal_fit *fitting, struct changes *jumps, struct changes *kinks);
