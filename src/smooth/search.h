/* The primal-dual search of Strekalovskiy and Cremers (ECCV 2014), which finds a good first x. */
#pragma once

#include "solve/field.h"

/* The working memory of each thread. */
size_t search_bytes(struct field_shape shape);

/* Sets the field's x and omega from its b. A `quick` search takes under half of the iterations. */
ths_status search_start(const struct field *field, bool quick, struct job *job);
