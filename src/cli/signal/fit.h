/* This step fits every column of every group. */
#pragma once

#include "cli/signal/columns.h"

/* Fills the results, the fit and the marks, and says what was found. */
ths_status signals_fit(struct signals *signals, const struct settings *settings, struct warnings *warnings,
                       ths_error *error);
