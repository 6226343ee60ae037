/* Photographs are sparse in a block cosine transform, and drawings in their gradient. Both models estimate
 * the picture. Where the two agree, the picture is flat between its edges, and the gradient model has the
 * cleaner answer; elsewhere it has wiped out texture. Their mixture then guides a last pass over the blocks.
 */
#pragma once

#include "photo/noise.h"
#include "raster/raster.h"

/* x holds the gradient model's result, and receives the answer. `spare` is scratch. */
ths_status denoise(struct raster *x, struct raster *b, const ths_image_noise *noise, struct raster *spare,
                   struct job *job);

/* Between RGB and the opponent colours in which noise is removed. Other channels stay as they are. */
ths_status denoise_turn_colours(struct raster *raster, bool to_opponents, struct job *job);
