/* From a field's x and links to the caller's picture and edge map. */
#pragma once

#include "solve/field.h"

/* Writes the colours of `out`, through the stages that the options ask for: antialias, detail and chroma. */
ths_status export_colours(const struct field *field, const ths_image_options *options, const ths_image *out,
                          struct job *job);

ths_status export_alpha(const ths_image *in, const ths_image *out, ths_error *error);

/* Fills 2 x height x width flags: the cut right links, and then the lower. */
void export_edges(const struct field *field, const ths_image *out, uint8_t *edges, struct job *job);
