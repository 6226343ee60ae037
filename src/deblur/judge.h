/* How well a blur K explains a picture, in nats for each wave.
 *
 * A sharp photo's power falls with the frequency by a known law. So the blurred one's should be P = contrast
 * law |K|^2 + noise, and Whittle's likelihood tells how well it is. That is blind to K's phases. Those are
 * right if turning them back makes the gradients sparser. */
#pragma once

#include "deblur/patch.h"

enum { MOST_TILES = 400 };

struct power {
    float contrast, noise;
    float error; /* is added to |K|^2 */
};

/* Zero it to start. */
struct judge {
    struct patch patch;
    float *law; /* by wave; 0 for those that are not judged */
    struct wave *filtered;
    size_t count, tiles[MOST_TILES]; /* their first pixels */
    double strong;                   /* a tile with this mean squared gradient is among the strongest */
    double sharp_cost;               /* of the power without a blur */
    struct power power;              /* under the blur at hand */
};

/* For a picture of at most MOST_TILES tiles of 32 x 32 pixels, and at least two. Blurs may have the side
 * `room`. Call judge_free even after a failure. */
ths_status judge_init(struct judge *self, const struct raster *grey, size_t room, struct job *job);
void judge_free(struct judge *self);

/* What the blur saves by its power, against none. `doubt` is the error of its values, as a share of their
 * squares. */
double judge_power(struct judge *self, const struct psf *psf, double doubt);

/* These two go on with that blur. The first gives what it saves by its phases. The second gives the share of
 * their power that the sharpest tiles keep in the waves which the blur stops. It is large for a sharp subject
 * before a blurred background. */
double judge_phases(struct judge *self);
double judge_sharpest_tiles(struct judge *self);
