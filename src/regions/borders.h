/* This is the region adjacency graph during merging. The borders wait in a heap, the cheapest first. */
#pragma once

#include "base/alloc.h"

#include <stdint.h>

/* Borders are numbered from 1, so that 0 ends a list. */
struct border {
    uint32_t sides[2]; /* The sides are the two regions. */
    uint32_t next[2];  /* These link each side's list of borders. */
    uint32_t next_in_bucket;
    uint32_t place;           /* This is the index in the heap, or 0 once the border is gone. */
    double length, sharpness; /* The sharpness is summed over the border's links. */
    double cost;
};

/* The graph starts zeroed. */
struct borders {
    struct list all;
    uint32_t *firsts; /* Each region's list may still hold borders that are gone. */
    uint32_t *buckets;
    size_t bucket_count;
    uint32_t *heap; /* The heap starts at index 1. */
    size_t waiting;
};

static inline struct border *border_at(const struct borders *graph, uint32_t number)
{
    return (struct border *)graph->all.items + number;
}

/* On a plane or a torus, there are at most three borders for each connected region, and in a volume about
 * seven. Each region also has a node in the hierarchy. */
static inline double borders_bytes(double regions, bool is_volume)
{
    enum { NODE_BYTES = 40 };
    return (regions + 1) *
           (double)((is_volume ? 8 : 3) * (sizeof(struct border) + 3 * sizeof(uint32_t)) + NODE_BYTES);
}

/* These three return false if memory runs out. Borders are added first, and then queued with a cost of 0. */
bool borders_init(struct borders *graph, size_t regions);
bool borders_add_link(struct borders *graph, uint32_t one, uint32_t other, double length, double sharpness);
bool borders_queue(struct borders *graph);
void borders_free(struct borders *graph);

/* Returns 0 if no border is left. */
static inline uint32_t borders_cheapest(const struct borders *graph)
{
    return graph->waiting ? graph->heap[1] : 0;
}

void borders_set_cost(struct borders *graph, uint32_t number, double cost);

typedef void border_visitor(void *context, uint32_t number);
void borders_visit(struct borders *graph, uint32_t region, border_visitor *visit, void *context);

/* Gives the borders of `absorbed` to `kept`, and visits each border that this changes. */
void borders_merge(struct borders *graph, uint32_t kept, uint32_t absorbed, border_visitor *visit,
                   void *context);
