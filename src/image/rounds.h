/* A call takes several rounds for a JPEG, and for a blur. */
#pragma once

#include "image/pass.h"

bool rounds_are_needed(const struct options *options);

/* Returns the memory that the rounds hold beside the passes. */
size_t rounds_bytes(const struct image_call *call);

/* Takes the place of pass_run. */
ths_status rounds_run(struct passes *passes, struct image_pass whole);
