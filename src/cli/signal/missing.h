/* A marker is a number that stands for a missing value. */
#pragma once

#include "cli/signal/columns.h"

/* Refuses a --missing that is no number. */
ths_status missing_check(const struct list *markers, ths_error *error);

/* Turns the markers in the i-th signal into NaN. Warns of words, and of a number that looks like a marker. */
void missing_apply(const struct list *markers, const struct signals *signals, size_t i,
                   struct warnings *warnings);
