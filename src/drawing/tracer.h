/* The tracer fits curves to the borders between regions. A border runs from one meeting of three regions to
 * the next, or round in a loop. Each border is always fitted in the same direction, so both of its sides get
 * the same curves. */
#pragma once

#include "drawing/rings.h"
#include "drawing/stroke.h"
#include "regions/flatten.h"
#include "regions/moments.h"

/* A tracer starts zeroed. */
struct tracer {
    struct partition regions;
    struct rings rings;
    ths_image colour, flat; /* If the picture was flattened, `flat` has data and `colour` views it. */
    struct moments colours; /* The moments are mostly those of the pixels off the rims. */
    struct list border, points, curves;
    double *pixel;
};

/* Call tracer_free even after a failure. */
ths_status tracer_init(struct tracer *tracer, const ths_image *image, const uint32_t *labels,
                       ths_error *error);
void tracer_free(struct tracer *tracer);

/* Returns the factor by which a length grows with a picture that has more than `usual_pixels`. */
double tracer_scale(const struct tracer *tracer, double usual_pixels);

struct traced_border {
    const struct bezier *curves; /* The curves run in the ring's direction. */
    size_t count;
    struct ring_step first; /* This is the border's first step. */
    bool is_reversed; /* This is true for exactly one side of a border, except on the picture's frame. */
};

/* Gives the ring's borders to `take`, one after the other. Both return false if memory runs out. */
typedef bool border_taker(void *context, struct traced_border border);
bool tracer_follow(struct tracer *tracer, const struct ring *ring, border_taker *take, void *context);
