/* A first guess for the pixels that have no data. */
#pragma once

#include "solve/field.h"

double fill_bytes(struct field_shape shape);

/* Gives each pixel of weight 0 a blend of the known ones around it, as b and as x, and the least weight. */
ths_status fill_missing(struct field *field, struct job *job);
