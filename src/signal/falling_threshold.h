/* The paper's 1-D denoiser: BCD on a picture of one row, with a falling threshold. */
#pragma once

#include "descent/line.h"

/* Writes x, and the solver's starts and jump_count. At most MAX_CHANNELS channels. */
ths_status signal_descend(struct line_solver *answer, const struct line *line, double *x, struct job *job);
