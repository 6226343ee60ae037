/* This step reads a table, and chooses the columns to fit. */
#pragma once

#include "cli/signal/columns.h"

/* Reads the table, and says what it read. Call signals_free even after a failure. */
ths_status signals_load(struct signals *signals, const struct settings *settings, const char *path,
                        ths_error *error);
void signals_free(struct signals *signals);
