/* The rounds for a blurred picture: under the plain model, or with `deblur` as a photo. */
#pragma once

#include "image/pass.h"

/* What they hold beside the passes. */
size_t sharpening_bytes(const struct call *call);

/* Takes the place of pass_run, and leaves the blur in the findings. */
ths_status sharpening_run(struct passes *passes, struct pass whole);
