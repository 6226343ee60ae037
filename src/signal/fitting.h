/* One call's fit: season + trend + a level that may jump. */
#pragma once

#include "signal/fit_state.h"

/* fitting_run loads the series, and leaves the jumps in the solver and the fit in series.x. The season is in
 * neither the samples nor the fit. */
ths_status fitting_run(struct fitting *self);
void fitting_free(struct fitting *self);
