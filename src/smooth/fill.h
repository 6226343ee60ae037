/* A first colour for the pixels that have none. */
#pragma once

#include "solve/field.h"

/* Gives each pixel of weight 0 the field's least weight, and in b and x a smooth blend of the nearest known
 * pixels; black if there are none. False if memory runs out. */
bool fill_missing(const struct field *field);
