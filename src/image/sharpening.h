/* A blurred picture is restored in rounds: under the plain model, or with `deblur` as a photo. */
#pragma once

#include "image/pass.h"

/* Returns the memory that the rounds hold beside the passes. */
size_t sharpening_bytes(const struct image_call *call);

/* Takes the place of pass_run, and leaves the blur in the findings. */
ths_status sharpening_run(struct passes *passes, struct image_pass whole);
