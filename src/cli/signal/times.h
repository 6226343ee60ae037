/* This step divides a table's rows into groups, and finds the times of each. */
#pragma once

#include "cli/signal/columns.h"

ths_status signals_find_groups(struct signals *signals, const struct signal_settings *settings,
                               struct warnings *warnings, ths_error *error);
