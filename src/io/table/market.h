/* Matrix Market files, dense or sparse, read into dense matrices. */
#pragma once

#include "base/error.h"

bool market_recognises(const char *text);

/* Zeros for a matrix, if they fit in the limit. */
ths_status market_allocate(size_t rows, size_t columns, size_t max_memory, double **data, ths_error *error);

/* The matrix is packed. The caller frees its data, even after a failure. */
ths_status market_parse(const char *text, size_t max_memory, ths_matrix *matrix, ths_error *error);
