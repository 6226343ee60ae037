/* A look is the steps before and after the solve that turn the model's minimum into a finished picture. */
#pragma once

#include "descent/source.h"
#include "noise/curve.h"
#include "settings/options.h"

/* This holds one group of channels. Set the options and the planes, and zero the rest. */
struct look {
    const struct options *options;
    size_t planes;              /* Each raster has this many planes, one below the other. */
    struct raster b, weights;   /* The weights have no data if all are 1. */
    struct raster x;            /* x is the model's result, and then the look's. */
    struct raster spare;        /* This holds the light for tone mapping, and is else scratch. */
    struct raster inherited[2]; /* The steps after the solve reuse the field's memory. */
    struct curve curve;         /* The curve is set only if the noise suits one. */
    ths_image_noise noise;      /* This is b's noise after the curve. */
    size_t outliers;
};

/* Tells whether the options ask for any step of a look. Without one, the model reads and writes the caller's
 * pictures directly. */
bool look_has_steps(const struct options *options);

/* A group holds `beside` bytes beside the smoother, and at most `after` once the smoother is gone. */
struct look_bytes {
    double beside, after;
};

struct look_bytes look_bytes(const struct look *look, const struct source *source, int threads);

/* Reads the source into b, and takes the steps before the solve. A guide needs only the steps that change the
 * edges. */
ths_status look_prepare(struct look *look, const struct source *source, bool is_guide, struct job *job);

/* Frees b once the smoother has it, unless a later step or the detail needs b. */
void look_release_input(struct look *look, double detail);

/* Gives x the spare's memory, unless the spare is still needed. Call this before x is read. */
void look_make_room(struct look *look);

/* Takes the field's planes as scratch, after x is read. Clearing fresh pages would cost more than a step. */
void look_inherit(struct look *look, struct field *field);

/* Takes the steps after the solve. x is then the result, except that the share `detail` of b - x is still to
 * be put back. */
ths_status look_finish(struct look *look, double reach, double *detail, struct job *job);

void look_free(struct look *look);
