/* The links from each pixel to its place in the last frame. */
#pragma once

#include "base/view.h"
#include "raster/blur.h"
#include "video/motion.h"

struct frame_links {
    const struct shift *shifts;
    struct raster *frame, *result;                 /* the new ones */
    const struct raster *last_frame, *last_result; /* as they were after their own links had drawn them */
    float gain;                                    /* by which the last ones are multiplied */
    float limit; /* a link is cut where the mean squared difference of the frames is well over this */
    struct blur differences; /* zero it to start: each channel's, and then their mean square */
};

ths_status frame_links_measure(struct frame_links *links, struct job *job);

/* The median over the frame of what the limit is compared with. It needs frame_links_scratch. */
float frame_links_usual_difference(const struct frame_links *links, float *scratch);

/* Draws a row of the frame and of the result towards the last ones. */
void frame_links_draw_row(const struct frame_links *links, size_t y, float *scratch);

static inline size_t frame_links_scratch(size_t width)
{
    return (MAX_CHANNELS + 1) * width + blur_scratch(width);
}
