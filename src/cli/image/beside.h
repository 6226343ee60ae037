/* A sidecar is a file beside a picture, such as a world file. These steps read the input's and write the
 * outputs'. */
#pragma once

#include "cli/image/conversion.h"

/* Gives the current page the sidecars' no-data value and mask. */
ths_status beside_apply(struct conversion *self);

/* Adds sidecars to the job's outputs, beside the picture and each map that is a picture too. */
ths_status beside_add(struct conversion *self);
