/* Refusing the views that the library cannot honour. `name` names one in the message. */
#pragma once

#include "base/error.h"

ths_status view_check(const ths_image *image, const char *name, ths_error *error);

/* A companion or an output must also have the size of `in`. */
ths_status view_check_companion(const ths_image *image, const char *name, const ths_image *in,
                                ths_error *error);
ths_status view_check_output(const ths_image *out, const ths_image *in, ths_error *error);

/* The matrix must not be empty. */
ths_status matrix_check(const ths_matrix *matrix, const char *name, ths_error *error);
ths_status matrix_check_output(const ths_matrix *out, ths_error *error);

/* Both views must have passed their checks. They may overlap if their address ranges meet, and coincide if
 * each sample of one lies on the same sample of the other. */
bool views_may_overlap(const ths_image *first, const ths_image *second);
bool views_coincide(const ths_image *first, const ths_image *second);

/* Refuses reserved words that are not zero, since they would hold a later release's option. */
ths_status check_reserved(const void *words, size_t bytes, const char *name, ths_error *error);
#define CHECK_RESERVED(field, name, error) check_reserved(&(field), sizeof(field), name, error)
