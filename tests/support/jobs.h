/* One small call for each path through the library. */
#pragma once

#include "support/problems.h"

enum { JOB_COUNT = 22 };

/* Gives a sum over the answer. */
ths_status run_job(int job, ths_control control, double *checksum, ths_error *error);
