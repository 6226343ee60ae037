/* Stands in for solve/reference/fft.c in a build without FFTW. */
#include "solve/solver.h"

const struct solver_methods fft_solver = {.absence = "the fft solver and the zero start need FFTW, which "
                                                     "this build leaves out; build with -DTHSMOOTH_FFTW=ON"};
