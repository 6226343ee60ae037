/* A request turns a caller's settings and pictures into the options that the engine reads. */
#pragma once

#include "settings/rules.h"

/* Refuses pictures that the library cannot honour, or that do not fit each other. `out` may be null. */
ths_status request_check_views(const struct options *options, const ths_image *in, const ths_image *out,
                               ths_error *error);

/* Lays the settings over their preset, checks them, and takes back those that would do nothing. `relative`
 * refers to `pixels`. A picture without data stands for any of its shape. */
ths_status request_make(struct request *request, const ths_settings *settings, const ths_image *in,
                        double pixels, struct warnings *warnings, ths_error *error);
