/* A link joins each pixel to its place in the last frame. */
#pragma once

#include "base/view.h"
#include "raster/blur.h"
#include "video/motion.h"

struct frame_links {
    const struct shift *shifts;
    struct raster *frame, *result;                 /* These belong to the new frame. */
    const struct raster *last_frame, *last_result; /* These are as their own links left them. */
    float gain;  /* The last frame and result are multiplied by this gain. */
    float limit; /* A link is cut where the frames' mean squared difference is well over this limit. */
    /* This blur starts zeroed. It holds each channel's difference, and then their mean square. */
    struct blur differences;
};

ths_status frame_links_measure(struct frame_links *links, struct job *job);

/* Returns the frame's median of the squared difference that the limit is compared with. `scratch` has
 * frame_links_scratch floats. */
float frame_links_usual_difference(const struct frame_links *links, float *scratch);

/* Draws a row of the frame and of the result towards the last ones. */
void frame_links_draw_row(const struct frame_links *links, size_t y, float *scratch);

static inline size_t frame_links_scratch(size_t width)
{
    return (MAX_CHANNELS + 1) * width + blur_scratch(width);
}
