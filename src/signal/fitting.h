/* One call's fit: season + trend + a level that may jump. */
#pragma once

#include "signal/fit_state.h"

/* Loads the series, and leaves the solver's jumps and the fit in series.x. The season is in neither the
 * samples nor the fit. */
ths_status fitting_run(struct fitting *self);
void fitting_free(struct fitting *self);
