/* Stands in for solve/reference/cholmod.c in a build without CHOLMOD. */
#include "solve/solver.h"

const struct solver_methods cholmod_solver = {.absence =
                                                  "the cholmod solver needs CHOLMOD, which "
                                                  "this build leaves out; build with -DTHSMOOTH_CHOLMOD=ON"};
