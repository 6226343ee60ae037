/* A field at half the size, which has the same energy as the whole for pictures that it can hold. A pixel
 * stands for four and a cut for two, so lambda falls to a quarter and the price of a cut to a half. */
#pragma once

#include "solve/field.h"

struct field_shape pyramid_half_shape(struct field_shape shape);
struct model pyramid_half_model(struct model model);

/* Gives `half` the data and weights of `whole`, with samples that are fine enough for `tol`. Call
 * field_free on it even after a failure. */
ths_status pyramid_halve(struct field *half, const struct field *whole, double tol, struct job *job);

/* Sets each pixel of `whole`'s x to the one of `half` that covers it, and each cut to the two that it stands
 * for. */
ths_status pyramid_double(struct field *whole, const struct field *half, struct job *job);
