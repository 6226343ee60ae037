/* A picture, a frame and a volume take the same steps: undo a blur, link to the last frame, find the regions,
 * smooth, label, and hold steady. Each step that nothing asks for is left out. */
#pragma once

#include "image/call.h"

bool steps_need_labels(const struct options *options);

/* These return the steps' memory for a photo, and at most. They read no samples. */
size_t steps_usual_bytes(const struct image_call *call, int threads);
size_t steps_most_bytes(const struct image_call *call, int threads);

/* Fills the job's stage. */
ths_status steps_take(struct image_call call, struct findings *findings, struct job *job);
