/* Data that was saved as float32, or with few digits, cannot be fitted more closely than that. */
#pragma once

#include <thsmooth/thsmooth.h>

/* The relative precision of the entries; 0 if it is double's. */
double rounding_of(const ths_matrix *matrix);
