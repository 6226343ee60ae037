/* Small pictures that stand for a large one. They are packed and of 8 bits. The caller frees their data. */
#pragma once

#include "io/image/edges.h"

struct pixel_area {
    size_t x, y, width, height;
};

/* An excerpt is an area of a picture, in which each square of `factor` x `factor` pixels becomes one. */
struct picture_excerpt {
    struct pixel_area area;
    size_t factor;
};

/* Pixels are averaged. The data is null if memory runs out. */
ths_image excerpt_of_image(const ths_image *image, struct picture_excerpt excerpt);

/* A pixel is white if any link in its square is cut. The data is null if memory runs out. */
ths_image excerpt_of_edges(const struct edge_map *map, struct picture_excerpt excerpt);
