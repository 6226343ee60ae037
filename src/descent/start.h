/* The first x and omega, by the start and the effort that the caller chose. */
#pragma once

#include "settings/options.h"
#include "solve/field.h"

/* Returns the working memory, besides the field's. */
double start_bytes(const struct options *options, struct field_shape shape, struct model model, int threads);

/* `quick` shortens the search. `lower_bound` is set only for THS_EFFORT_BEST. */
ths_status start_field(struct field *field, const struct options *options, bool quick, double *lower_bound,
                       struct job *job);
