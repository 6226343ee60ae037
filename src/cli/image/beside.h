/* The sidecars of a map: how they apply to its picture, and which of them its outputs get. */
#pragma once

#include "cli/image/conversion.h"

/* Gives the frame's picture the sidecars' no-data value and mask. */
ths_status beside_apply(struct conversion *self, ths_error *error);

/* Adds sidecars to the job's outputs, beside the picture and each map that is a picture too. */
ths_status beside_add(struct conversion *self, ths_error *error);
