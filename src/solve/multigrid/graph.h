/* One coarse level of the multigrid, as a network of resistors:
 *
 *   mass value + sum over edges weight (value - value at the other end) = target
 * The target is the right-hand side. The level divides the picture into square blocks, and each block into
 * the parts that its open links connect. Each part is a node, so nothing is ever merged across a cut. Nodes
 * are numbered by row and then by column of their block. The channels share the network, and are the lanes of
 * a quad. */
#pragma once

#include "base/job.h"
#include "base/quad.h"

/* The first level's blocks are BLOCK pixels a side. Bit BLOCK * row + column stands for a pixel of one. */
enum { BLOCK = 4, BLOCKS_A_CELL = 8, WHOLE_BLOCK = 0xffff };

/* side ^ 1 is the opposite side. */
enum side { SIDE_LEFT, SIDE_RIGHT, SIDE_UP, SIDE_DOWN, SIDES };

/* The ground node stands for all pixels that the level leaves out. Its value stays zero. */
enum { GROUND = 0 };

struct coarse_node {
    quad depth; /* Each lane is the resistance from the centre to a side. */
    float mass; /* This is the sum of its pixels' weights. */
    uint32_t column;
    uint32_t parent; /* Parents count from 1 in their row of the next level; 0 means none. */
    uint16_t pixels; /* Only the first level sets this. */
    uint16_t faces;  /* On the first level, each side has BLOCK bits for the open links that leave there. */
};

/* These are a node's first edge on each side. Most nodes have no others, so a sweep seldom branches. A
 * missing edge has the weight 0 and leads to the ground. */
struct node_edges {
    quad weight;
    uint32_t to[SIDES];
};

struct extra_edge {
    uint32_t to, side;
    float weight;
    uint32_t next; /* This is the node's next extra edge; 0 ends the chain. */
};

struct equation {
    float inverse_diagonal;
    uint32_t extras; /* This is the node's first extra edge. */
};

struct graph {
    size_t rows, count; /* The count includes the ground. */
    size_t *starts;     /* These are each row's first node, and then `count`. */
    size_t capacity;    /* The one allocation at `values` holds this many nodes. */
    double most_bytes;  /* The allocation may grow to this size. */
    quad *values, *targets;
    struct coarse_node *nodes;
    struct node_edges *edges;
    struct extra_edge *extras;
    struct equation *equations;
    atomic_size_t extras_taken;
};

/* Returns the memory for `count` nodes, with the few extra edges that they have. */
double graph_bytes(double count);

/* Call graph_free even after a failure. */
bool graph_init(struct graph *graph, size_t rows);
void graph_free(struct graph *graph);

/* Makes room for the nodes, after starts[row + 1] was set to the number in each row. */
bool graph_place_nodes(struct graph *graph);

/* Zeroes a row's nodes, and with the first row the ground. A cycle sets the other values. */
void graph_clear_row(const struct graph *graph, size_t row);

/* Adds `weight` to the extra edge between two nodes, which is made if it is new. Threads may do this at once,
 * each for its own `from`. */
void graph_add_extra(struct graph *graph, size_t from, enum side side, uint32_t to, float weight);

/* Takes a row's edges, which so far hold only what crosses between the blocks, and puts the depths of their
 * two ends in series with that. Completes the row's equations. */
void graph_finish_row(const struct graph *graph, size_t row);

/* Runs `task` on each row. Threads share the rows if there are enough `nodes` to pay for that. */
void graph_run(struct job *job, size_t rows, size_t nodes, task_fn task, void *context);

#define FOR_EACH_EXTRA(extra, graph, node)                                                \
    for (struct extra_edge * (extra) = (graph)->extras + (graph)->equations[node].extras; \
         (extra) != (graph)->extras; (extra) = (graph)->extras + (extra)->next)
