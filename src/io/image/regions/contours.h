/* The strengths of borders, as an array or a picture. */
#pragma once

#include "io/image/codec.h"

/* `contours` has 2 x height x width strengths, for the size of `source`. A picture gets black ink on white.
 */
ths_status contours_write(const float *contours, const struct picture *source, const char *extension,
                          const struct writing *writing);
