/* Checking a call to ths_smooth_image, and what follows from its options. */
#pragma once

#include "model/model.h"

ths_status settings_check(const ths_image *in, const ths_image *out, const ths_image_options *options,
                          ths_error *error);

/* mu and alpha for this picture's size. */
struct model settings_model(const ths_image_options *options, const ths_image *in);

double settings_tol(const ths_image_options *options, const ths_image *out);

/* An option that does not go with another. */
struct clash {
    bool is_set;
    const char *name;
};

/* The name of the first that is set, or null. */
const char *first_clash(const struct clash *clashes, size_t count);
