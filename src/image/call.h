/* A call smooths a picture whose options were checked, in one pass, or in several for a JPEG or a blur. */
#pragma once

#include "image/arguments.h"

size_t call_threads(const ths_image *in);
size_t call_bytes(const struct image_call *call, int threads);

/* Fills the job's stage. */
ths_status call_run(const struct image_call *call, struct findings *findings, struct job *job);
