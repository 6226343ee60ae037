/* The curves of the borders between regions. A border runs from one meeting of three regions to the next, or
 * round in a loop. It is always fitted in the same direction, so both of its sides get the same curves. */
#pragma once

#include "drawing/rings.h"
#include "drawing/stroke.h"
#include "regions/flatten.h"
#include "regions/moments.h"

/* Zero it to start. */
struct tracer {
    struct partition regions;
    struct rings rings;
    ths_image colour,
        flat; /* the second has data if the picture was flattened, and the first is then a view of it */
    struct moments colours; /* by label, mostly of the pixels away from the rim */
    struct list border, points, curves;
    double *pixel;
};

/* Call tracer_free even after a failure. */
ths_status tracer_init(struct tracer *tracer, const ths_image *image, const uint32_t *labels,
                       ths_error *error);
void tracer_free(struct tracer *tracer);

struct traced_border {
    const struct bezier *curves; /* in the ring's direction */
    size_t count;
    struct step first; /* of its steps */
    bool is_reversed;  /* true for exactly one of its sides, unless it is the picture's frame */
};

/* Gives the ring's borders to `take`, one after the other. Either is false if memory runs out. */
typedef bool border_taker(void *context, struct traced_border border);
bool tracer_follow(struct tracer *tracer, const struct ring *ring, border_taker *take, void *context);
