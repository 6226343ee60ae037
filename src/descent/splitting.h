/* Line splitting (Hohm, Storath and Weinmann, 2015): a lower start than the search's, and a bound. */
#pragma once

#include "solve/field.h"

size_t splitting_bytes(struct field_shape shape);

/* Sets the field's x and omega from its b, and gives an energy that no x is under. */
ths_status splitting_start(struct field *field, double *lower_bound, struct job *job);
