/* Checking a call to ths_smooth_image, and what follows from its options. */
#pragma once

#include "model/model.h"

ths_status settings_check(const ths_image *in, const ths_image *out, const ths_image_options *options,
                          ths_error *error);

/* mu and alpha for this picture's size. */
struct model settings_model(const ths_image_options *options, const ths_image *in);

double settings_tol(const ths_image_options *options, const ths_image *out);
