/* A field pads each row to whole cells and adds a guard, which is most of a very narrow picture's memory. The
 * energy is the same for rows as for columns, so such a picture is smoothed lying on its side. */
#pragma once

#include "image/arguments.h"

/* A turned call sees the same samples transposed. The call points into this struct. */
struct turned_call {
    ths_image in, out, guide, mask, only;
    ths_quantisation dejpeg;
    struct image_call call; /* The call has no edges. */
};

bool is_narrow(const struct image_call *call);
void narrow_turn(struct turned_call *turned, const struct image_call *call);

/* Transposes the edges in the turned options into those of the picture as it was given. */
void narrow_turn_edges_back(const struct turned_call *turned, uint8_t *edges);
