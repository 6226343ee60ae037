/* Having the library smooth the subject. */
#pragma once

#include "cli/image/conversion.h"

ths_status solve_subject(struct conversion *self, size_t time);

/* Estimates the library's own memory for a subject of this shape. */
ths_status solve_memory(struct conversion *self, const ths_image *in, const ths_image *out,
                        struct need *need);

/* Returns advice for a refusal, if the options ask for a method that takes more memory than the usual one. */
const char *solve_cheaper_way(const struct conversion *self);
