/* Spots restore objects that were too small for a coarser level: a star, a letter, a wire. Neighbouring
 * pixels that x fits badly form a spot, which takes their mean colour if that lowers the energy, or nearly
 * does. */
#pragma once

#include "solve/field.h"

/* Returns the bytes of scratch memory for `rows` rows. */
size_t spots_bytes(const struct field *field, size_t rows);

/* Tries the spots within the rows from `top` up to `bottom`, and marks the tiles that change in `moved`. */
void spots_run(struct field *field, size_t top, size_t bottom, struct tiles *moved, void *scratch);
