/* Smaller pictures that stand for a large one. All are packed and of 8 bits, and the caller frees their data.
 */
#pragma once

#include "io/image/edges.h"

struct area {
    size_t x, y, width, height;
};

/* An area of a picture, with each square of `factor` x `factor` pixels as one. */
struct excerpt {
    struct area area;
    size_t factor;
};

/* Pixels are averaged. The data is null if memory runs out. */
ths_image excerpt_of_image(const ths_image *image, struct excerpt excerpt);

/* A link is cut if any in its square is. The flags are null if memory runs out. */
struct edge_map excerpt_of_edges(const struct edge_map *map, struct excerpt excerpt);
