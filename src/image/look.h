/* The steps before and after the solve that turn the model's minimum into a picture that people keep. */
#pragma once

#include "descent/source.h"
#include "noise/curve.h"
#include "settings/options.h"

/* One group of channels on its way. Set the options and the planes, and zero the rest. */
struct look {
    const struct options *options;
    size_t planes;              /* that lie one below the other in each raster */
    struct raster b, weights;   /* the weights have no data if all are 1 */
    struct raster x;            /* the model's result, and then the look's */
    struct raster spare;        /* the light while it is tone mapped, and else scratch */
    struct raster inherited[2]; /* the field's memory, for the steps after the solve */
    struct curve curve;         /* if the noise suits one */
    ths_image_noise noise;      /* in b, which has been through that */
    size_t outliers;
};

/* Whether the options ask for any. Without them the model reads and writes the caller's pictures directly. */
bool look_has_steps(const struct options *options);

bool look_drops_outliers(const struct options *options);

/* The memory for a group of this shape: what is held beside the smoother, and the most after that is gone. */
struct look_bytes {
    double beside, after;
};

struct look_bytes look_bytes(const struct look *look, const struct source *source, int threads);

/* Reads the source into b, and takes the steps before the solve. A guide needs only those that change the
 * edges. */
ths_status look_prepare(struct look *look, const struct source *source, bool is_guide, struct job *job);

/* Once the smoother has b: frees it, unless a later step or the detail needs it. */
void look_release_input(struct look *look, double detail);

/* Before x is read: it gets the memory of the spare, if nothing needs that any more. */
void look_make_room(struct look *look);

/* After x is read: takes the field's planes to work in. Clearing fresh pages would cost more than a step. */
void look_inherit(struct look *look, struct field *field);

/* Takes the steps after it. x is then the result but for the detail, of which `detail` is still to be put
 * back. */
ths_status look_finish(struct look *look, double reach, double *detail, struct job *job);

void look_free(struct look *look);
