/* This reads the values of --period. */
#pragma once

#include "cli/signal/columns.h"

/* Sets the options' periods. With a null `timeline`, only the spelling is checked. */
ths_status periods_read(const struct list *texts, const struct timeline *timeline,
                        ths_signal_options *options, ths_error *error);
