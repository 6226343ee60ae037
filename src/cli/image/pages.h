/* This step reads the pages that are smoothed together: one, or with --volume all that make up some whole
 * volumes. */
#pragma once

#include "cli/image/conversion.h"

/* Reads and prepares the next pages, in place of those that are held. */
ths_status pages_read(struct conversion *self);

void pages_clear(struct conversion *self);

/* Reads --spacing into sides along x, y and z. A null text leaves the sides unchanged. */
ths_status read_spacing(const char *text, double sides[3], ths_error *error);
