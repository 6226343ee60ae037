/* A picture sampled in small tiles, each described by its spectrum. Noise and patterns are measured on these.
 */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

enum { SAMPLE_SIDE = 16 };

/* Rings of the cosine transform. A frequency of 1 is the finest along an axis. */
enum { COARSEST, COARSE, MIDDLE, FINER, FINE, FINEST, BANDS };

extern const struct band {
    double from, to, middle; /* frequencies; the last is the root mean square of its coefficients' */
    double size;             /* their number */
} bands[BANDS];

/* The frequency of a coefficient in a block of this size. */
double block_frequency(int across, int down, int size);

/* The orthonormal cosine of this frequency, at this place. */
double block_cosine(int frequency, int place, int size);

enum part { PART_BRIGHTNESS, PART_COLOUR, PARTS };

struct sample_tile {
    double level;               /* the mean brightness */
    double power[PARTS][BANDS]; /* the mean square of the coefficients */
    /* (mean |d|)^2 / mean d^2 of neighbours' differences: 0.64 in Gaussian noise, and less at edges and
     * spots. */
    double evenness;
};

/* A frame needs fewer tiles, since what is measured is evened out over the frames. */
enum purpose { FOR_PICTURE, FOR_NOISE, FOR_NOISE_OF_FRAME };

/* Lists tiles from all over the picture, apart from those with many unknown pixels. For noise, those that are
 * much clipped or drawn are left out too. `mask` may be null. */
ths_status tiles_sample(const ths_image *image, const ths_image *mask, enum purpose purpose,
                        struct list *tiles, ths_error *error);
