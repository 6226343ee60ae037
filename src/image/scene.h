/* A scene's regions are found by the model, as figures on a ground, or by their exact colours. They are then
 * given a palette, drawn or painted. */
#pragma once

#include "image/regions.h"

/* Set the partition and the call, and zero the rest. */
struct scene {
    struct partition *partition;
    const struct image_call *call;
    ths_image flat; /* This has data if opacity counts as a colour. */
    ths_image ink;  /* Ink is black, with its cover as the alpha. Other scenes have no data here. */
    double *fills;  /* Each label has a fill, if the regions have colours of their own. */
};

/* Returns the memory beside the labels, without what grows with the number of regions. */
size_t scene_bytes(const struct image_call *call, int threads);

/* Fills the labels, and the options' contours. */
ths_status scene_find(struct scene *self, struct job *job);

/* Writes the options' drawing. */
ths_status scene_draw(const struct scene *self, struct job *job);

/* Fills the output and the edges, in place of the model. */
ths_status scene_paint(const struct scene *self, struct findings *findings, struct job *job);

void scene_free(struct scene *self);
