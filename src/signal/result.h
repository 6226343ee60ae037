/* The result of ths_smooth_signal, in one block of memory. */
#pragma once

#include "signal/series.h"

/* `numbers` with its arrays, in the caller's units. The series' samples and fit include the drift. Null if
 * memory runs out. */
ths_signal_result *result_make(ths_signal_result numbers, const struct series *series,
                               const struct line_solver *solver, const struct list *outliers,
                               const double *slopes);
