/* The result of ths_smooth_signal, in one block of memory. */
#pragma once

#include "signal/fitting.h"

/* Of a finished fitting, in the caller's units. Null if memory runs out. */
ths_signal_result *result_make(const struct fitting *fitting);
