/* A blur is sought on the most informative part of a photo. */
#pragma once

#include "deblur/blurred.h"

/* The part has at most this many pixels a side. */
enum { PART = 640 };

/* Gives the brightness of the part whose edges are strongest in all directions, and so holds any sharp
 * subject before a blurred background. Each pixel of `grey` is the mean of `step` x `step` of the photo's. */
ths_status part_cut_out(const struct blurred *blurred, size_t step, struct raster *grey, ths_error *error);

/* Scales the brightness to the deviation `wanted`, so that a price for an edge means the same in every
 * photo. */
void part_stretch(struct raster *grey, double wanted);
