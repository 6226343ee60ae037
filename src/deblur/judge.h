/* The judge measures how well a blur K explains a picture, in nats for each Fourier coefficient.
 *
 * A sharp photo's power falls with the frequency by a known law. So the blurred photo's should be P =
 * contrast law |K|^2 + noise, and Whittle's likelihood measures the fit. That likelihood is blind to K's
 * phases, which are right if turning them back makes the gradients sparser. */
#pragma once

#include "deblur/patch.h"

enum { MOST_TILES = 400 };

struct power {
    float contrast, noise;
    float error; /* The error is added to |K|^2. */
};

/* A judge starts zeroed. */
struct blur_judge {
    struct fourier_patch patch;
    float *law; /* The law is 0 for the coefficients that are not judged. */
    struct fourier_bin *filtered;
    size_t count, tiles[MOST_TILES]; /* Each tile is given by its first pixel. */
    double strong;                   /* A tile with this mean squared gradient is among the strongest. */
    double sharp_cost;               /* This is the cost of the power without a blur. */
    struct power power;              /* This is the fit under the current blur. */
};

/* The picture must have from 2 to MOST_TILES tiles of 32 x 32 pixels. Blurs may have the side `room`. Call
 * judge_free even after a failure. */
ths_status judge_init(struct blur_judge *self, const struct raster *grey, size_t room, struct job *job);
void judge_free(struct blur_judge *self);

/* Returns what the blur saves by its power, against no blur. `doubt` is the error of the blur's values, as a
 * share of their squares. */
double judge_power(struct blur_judge *self, const struct psf *psf, double doubt);

/* These two judge the blur that judge_power saw last. judge_phases returns what the blur saves by its phases.
 * judge_sharpest_tiles returns the share of their power that the sharpest tiles keep in the blur's stop band,
 * which is large for a sharp subject before a blurred background. */
double judge_phases(struct blur_judge *self);
double judge_sharpest_tiles(struct blur_judge *self);
