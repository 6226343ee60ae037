/* Regions as things: found by the model, as figures on a ground or by their exact colours, and then given a
 * palette, drawn or painted. */
#pragma once

#include "image/regions.h"

/* Set the first two, and zero the rest. */
struct scene {
    struct partition *partition;
    const struct call *call;
    ths_image flat; /* with data if opacity counts as a colour */
    ths_image ink;  /* with data for ink: black, and its cover as the alpha */
    double *fills;  /* by label; null unless the regions have colours of their own */
};

/* Beside the labels, and without what grows with the number of regions. */
size_t scene_bytes(const struct call *call, int threads);

/* Fills the labels, and the options' contours. */
ths_status scene_find(struct scene *self, struct job *job);

/* Into the options' drawing. */
ths_status scene_draw(const struct scene *self, struct job *job);

/* Fills the output and the edges, in place of the model. */
ths_status scene_paint(const struct scene *self, struct findings *findings, struct job *job);

void scene_free(struct scene *self);
