/* The value of --period. */
#pragma once

#include "cli/signal/signals.h"

/* Gives the library's period. `text` may be null. With null `signals`, only the spelling is checked. */
ths_status period_read(const char *text, const struct signals *signals, double *period, ths_error *error);
