/* The part of a photo that tells most of its blur. */
#pragma once

#include "deblur/blurred.h"

/* Its longest side, in its own pixels. */
enum { PART = 640 };

/* Gives the brightness where the edges are strongest in all directions. Where a sharp subject stands before a
 * blurred background, that holds the subject. Each of its pixels is the mean of `step` x `step` of the
 * photo's. */
ths_status part_cut_out(const struct blurred *blurred, size_t step, struct raster *grey, ths_error *error);

/* Scales its brightness to this deviation, so that a price for an edge means the same in every photo. */
void part_stretch(struct raster *grey, double wanted);
