/* The paper's 1-D denoiser runs BCD from x = b, with a threshold that falls to mu. */
#pragma once

#include "line/line.h"

/* The descent writes x, and the solver's starts and jump_count. With `moves`, single jumps are then added and
 * dropped while that lowers the energy. The result is a fixed point either way. */
ths_status signal_descend(struct line_solver *solver, const struct line *line, bool moves, double *x,
                          struct job *job);
