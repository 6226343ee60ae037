/* --volume: a file's pages are gathered, smoothed together, and written one by one. */
#pragma once

#include "cli/image/conversion.h"

/* Refuses wrong usage before any file is read. */
ths_status volume_check_usage(const struct settings *settings, ths_error *error);

ths_status convert_volumes(struct conversion *conversion);
