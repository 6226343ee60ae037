/* A ring is a walk round a region, along the sides of its pixels. */
#pragma once

#include "base/alloc.h"
#include "regions/partition.h"

enum ring_heading { EAST, SOUTH, WEST, NORTH, HEADINGS };

/* A step leads from a corner to the next. Corner (x, y) is pixel (x, y)'s upper left. */
struct ring_step {
    uint32_t x, y;
    enum ring_heading heading;
};

static inline struct ring_step step_on(struct ring_step step)
{
    return (struct ring_step){step.x + (step.heading == EAST) - (step.heading == WEST),
                              step.y + (step.heading == SOUTH) - (step.heading == NORTH), step.heading};
}

static inline struct ring_step step_turned(struct ring_step step, int quarters)
{
    return (struct ring_step){step.x, step.y, (step.heading + quarters) % HEADINGS};
}

static inline struct ring_step step_reversed(struct ring_step step)
{
    return step_turned(step_on(step), 2);
}

/* A coordinate of -1 wraps, and is outside the picture. */
struct pixel {
    uint32_t x, y;
};

static inline struct pixel pixel_on_right(struct ring_step step)
{
    return (struct pixel){step.x - (step.heading == SOUTH || step.heading == WEST),
                          step.y - (step.heading >= WEST)};
}

static inline struct pixel pixel_on_left(struct ring_step step)
{
    return pixel_on_right(step_turned(step, 3));
}

struct ring {
    uint32_t label, piece;
    struct ring_step start;
    bool is_hole;
};

/* The struct starts zeroed. */
struct rings {
    struct partition pieces; /* The pieces are the connected parts of all labels, 0 too. */
    struct list all;         /* The rings are sorted by label and piece, with a piece's outer ring first. */
    struct list steps;       /* The last walk took these steps. */
};

/* Returns 0 outside the picture. */
static inline uint32_t piece_at(const struct rings *rings, struct pixel pixel)
{
    const struct partition *pieces = &rings->pieces;
    return pixel.x < pieces->width && pixel.y < pieces->height
               ? pieces->labels[pixel.y * pieces->width + pixel.x]
               : 0;
}

/* Call rings_free even after a failure. */
ths_status rings_find(struct rings *rings, const struct partition *regions, ths_error *error);
void rings_free(struct rings *rings);

/* Fills `steps`, with the piece on their right. Returns false if memory runs out. */
bool rings_walk(struct rings *rings, struct ring_step start);

/* Tells whether the step starts where three borders meet, or at a corner of the picture. */
bool rings_meet_at(const struct rings *rings, struct ring_step step);
