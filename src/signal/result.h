/* The result of ths_smooth_signal is one block of memory. */
#pragma once

#include "signal/fitting.h"

/* The fit must be finished. The result is in the caller's units, or null if memory runs out. */
ths_signal_result *result_make(const struct signal_fit *fitting);
