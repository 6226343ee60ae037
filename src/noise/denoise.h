/* Photographs are sparse in a block cosine transform, and drawings in their gradient. Both models estimate
 * the picture. Where the two agree, the picture is flat between its edges, and the gradient model has the
 * cleaner answer; elsewhere it has wiped out texture. Their mixture then guides a second pass over the
 * blocks.
 */
#pragma once

#include "noise/noise.h"
#include "raster/raster.h"

/* Returns the memory needed beside x and b, each of which has `bytes` bytes. */
double denoise_bytes(double bytes, size_t planes, int threads);

/* x holds the gradient model's result, and receives the answer. A volume's planes lie
 * one below the other. `spare` is scratch. */
ths_status denoise(struct raster *x, struct raster *b, size_t planes, const ths_image_noise *noise,
                   struct raster *spare, struct job *job);

/* Converts between RGB and the opponent colours in which noise is removed. Other numbers of channels stay as
 * they are. */
ths_status turn_colours(struct raster *raster, bool to_opponents, struct job *job);

/* Runs only the first pass over the blocks, in a third of the time. That is enough for a frame that is
 * averaged with earlier ones. */
ths_status denoise_quickly(struct raster *x, struct raster *b, const ths_image_noise *noise, struct job *job);
