/* A picture is sampled in small tiles, each described by its spectrum. Noise and patterns are measured on
 * these tiles. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

enum { SAMPLE_SIDE = 16 };

/* The bands are rings of the DCT. A frequency of 1 is the finest along an axis. */
enum { COARSEST, COARSE, MIDDLE, FINE, FINER, FINEST, BANDS };

extern const struct frequency_band {
    double from, to, middle; /* These are frequencies; `middle` is the root mean square over the band. */
    double size;             /* The band has this many coefficients. */
} bands[BANDS];

/* Returns the frequency of a coefficient in a block of this size. */
double block_frequency(int across, int down, int size);

/* Returns the orthonormal DCT basis function of this frequency, at this place. */
double block_cosine(int frequency, int place, int size);

enum part { PART_BRIGHTNESS, PART_COLOUR, PARTS };

struct sample_tile {
    double level;               /* The level is the mean brightness. */
    double power[PARTS][BANDS]; /* The power is the mean square of the coefficients. */
    /* The evenness is (mean |d|)^2 / mean d^2 over the differences d of neighbours: 0.64 in Gaussian noise,
     * and less at edges and spots. */
    double evenness;
};

/* A video's frame needs fewer tiles, since what is measured is averaged over the frames. */
enum purpose { FOR_PICTURE, FOR_NOISE, FOR_NOISE_OF_FRAME };

/* Lists tiles from all over the picture, apart from those with many unknown pixels. Tiles that are much
 * clipped or drawn are also left out when noise is measured. `mask` may be null. */
ths_status tiles_sample(const ths_image *image, const ths_image *mask, enum purpose purpose,
                        struct list *tiles, ths_error *error);
