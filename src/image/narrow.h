/* A field pads each row to whole cells and adds a guard, which is most of a very narrow picture's memory. The
 * energy is the same for rows as for columns, so such a picture is smoothed lying on its side. */
#pragma once

#include "image/arguments.h"

/* The same samples, seen transposed. The call points into this. */
struct turned_call {
    ths_image in, out, guide, mask, only;
    ths_quantisation dejpeg;
    struct call call; /* without edges */
};

bool is_narrow(const struct call *call);
void narrow_turn(struct turned_call *turned, const struct call *call);

/* From the edges in the turned options to those of the picture as it was given. */
void narrow_turn_edges_back(const struct turned_call *turned, uint8_t *edges);
