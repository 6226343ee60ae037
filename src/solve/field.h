/* Making a field, and moving rows and links in and out of it. layout.h says how it is stored. */
#pragma once

#include "solve/layout.h"

size_t field_bytes(struct field_shape shape);

/* The planes start undefined, and all links cut. Call field_free even after a failure. */
ths_status field_init(struct field *field, struct field_shape shape, struct model model, ths_error *error);
void field_free(struct field *field);

/* Frees the field, but offers its planes to the next field of this shape; see base/spares.h. */
void field_recycle(struct field *field);

/* Allocates a clear flag for each of the field's tiles. Call tiles_free even after a failure. */
bool field_new_tiles(const struct field *field, struct tiles *tiles);

/* Turns the samples of a field that `widens` into doubles, in place. */
void field_widen(struct field *field, struct job *job);

/* Returns the scale for values from `low` to `high`: a power of two that leaves room for sums of
 * differences. */
double sample_scale(double low, double high);

/* Set the range before any row is put. The default is 0 to 1. */
void field_set_range(struct field *field, double low, double high);

/* These move row y of a plane, with its channels interleaved. */
void field_get_row(const struct field *field, enum plane plane, size_t y, double *row);
void field_put_row(struct field *field, enum plane plane, size_t y, const double *row);

/* These get row y of x, and put row y of b, as interleaved bytes in which 255 stands for 1. */
void field_get_bytes(const struct field *field, size_t y, uint8_t *row);
void field_put_bytes(struct field *field, size_t y, const uint8_t *row);

/* These move row y of an existing plane, with each channel `pitch` floats after the last. */
void field_get_floats(const struct field *field, enum plane plane, size_t y, float *row, size_t pitch);
void field_put_floats(struct field *field, enum plane plane, size_t y, const float *row, size_t pitch);

/* Gives row y's pixels of weight 0 the guesses as b, and the least weight. The row's x is overwritten. */
void field_fill_row(struct field *field, size_t y, const float *guesses, size_t pitch);

/* These move all rows of a plane, with their channels interleaved. */
void field_get_plane(const struct field *field, enum plane plane, double *values);
void field_put_plane(struct field *field, enum plane plane, const double *values);

/* Sets row y of x to a row of x or b. */
void field_copy_row(struct field *field, size_t y, enum plane plane, size_t from);

/* Sets x = b. */
void field_reset(struct field *field, struct job *job);

/* Sets omega = 0. */
void field_open_links(struct field *field);
size_t field_count_cuts(const struct field *field);

/* Allocates links for a field of this size, all cut. The caller frees them. */
struct links *field_new_links(const struct field *field);

/* Opens what is open in `other`. */
void field_add_open(struct field *field, const struct links *other);

/* Hands the links to the caller, who frees them. The field is then good only for field_free. */
struct links *field_take_links(struct field *field);

/* Hands a plane's memory to the caller, and sets `bytes` to its size. The links stay. */
void *field_take_plane(struct field *field, enum plane plane, size_t *bytes);

/* Cuts what was cut in `taken`, which comes from a field of the same size. */
void field_add_cuts(struct field *field, const struct links *taken);
