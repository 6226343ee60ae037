/* The primal-dual search of Strekalovskiy and Cremers (ECCV 2014), which finds a good first x. */
#pragma once

#include "solve/field.h"

/* Returns the working memory of one thread. */
size_t primal_dual_bytes(struct field_shape shape);

/* Sets the field's x and omega from its b. `iterations` is at most MOST_SEARCH_ITERATIONS. */
ths_status primal_dual_start(struct field *field, int iterations, struct job *job);
