/* Smoothing a picture whose options were checked: one pass, or several for a JPEG. */
#pragma once

#include "image/arguments.h"

size_t call_threads(const ths_image *in);
size_t call_bytes(const struct call *call);

/* Fills the job's stage. `result` may be null. */
ths_status call_run(const struct call *call, ths_image_result **result, struct job *job);

/* Makes the caller's result, in one block. */
ths_status call_hand_over(ths_image_result numbers, const struct list *energies, ths_image_result **result,
                          struct job *job);
