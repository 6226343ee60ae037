/* Seeded pictures for tests. Their memory lasts until the process ends. */
#pragma once

#include "base/stats.h"
#include "base/util.h"
#include "io/image/picture.h"

#include <math.h>
#include <string.h>

/* Zeroed memory that no leak check counts. */
void *scratch(size_t count, size_t size);

ths_image blank_image(size_t width, size_t height, int channels, ths_type type);
ths_image blank_like(const ths_image *image);

/* Flat shapes and a ramp from 0.1 to 0.9, with noise, in doubles. */
ths_image drawing(size_t width, size_t height, int channels, double noise, uint64_t seed);
ths_image converted(const ths_image *image, ths_type type);

size_t sample_count(const ths_image *image);

/* On the scale from 0 to 1. */
double largest_difference(const ths_image *a, const ths_image *b);
double rms_difference(const ths_image *a, const ths_image *b);

/* The defaults, with these parameters. */
ths_image_options options_with(double mu, double alpha);
