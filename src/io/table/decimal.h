/* Reading a sheet's numbers, which first means telling a decimal point from a decimal comma. */
#pragma once

#include "io/table/sheet.h"

/* Reads a column into values[row * stride], with NaN for what is missing. */
ths_status decimal_read_column(const struct sheet *sheet, size_t column, double *values, size_t stride,
                               ths_error *error);
