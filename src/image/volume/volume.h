/* ths_smooth_image and ths_image_memory for a volume. */
#pragma once

#include "base/error.h"

size_t volume_call_bytes(const ths_image *in, const ths_image_options *options);
ths_status volume_call(const ths_image *in, const ths_image *out, ths_image_options options,
                       ths_image_result **result, ths_error *error);
