/* The search for a good first x and omega, at a cost that does not grow with lambda. */
#pragma once

#include "descent/search/plan.h"
#include "solve/field.h"

/* Returns the working memory, besides the field's. */
double search_bytes(struct field_shape shape, struct model model, int threads);

/* Sets the field's x and omega from its b. */
ths_status search_start(struct field *field, struct search search, struct job *job);

/* Lowers the energy of any x and omega by the search's moves. */
ths_status search_refine(struct field *field, struct search search, struct job *job);
