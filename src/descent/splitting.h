/* Line splitting (Hohm, Storath and Weinmann, 2015) gives another start, and a lower bound on the energy. */
#pragma once

#include "solve/field.h"

size_t splitting_bytes(struct field_shape shape);

/* Sets the field's x and omega from its b, and gives an energy that no x is under. */
ths_status splitting_start(struct field *field, double *lower_bound, struct job *job);
