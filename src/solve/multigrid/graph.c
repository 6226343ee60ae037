#include "solve/multigrid/graph.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* A level is a planar graph, which has under three edges a node. Each is kept from both ends, and each side
 * may lead to the ground as well, but a side's first edge is no extra. Pages that no extra reaches are never
 * touched. */
enum { MOST_EXTRAS_A_NODE = 6 };

enum {
    NODE_BYTES =
        2 * sizeof(quad) + sizeof(struct coarse_node) + sizeof(struct node_edges) + sizeof(struct equation)
};
/* A task needs this many nodes to be worth another thread. */
enum { NODES_A_TASK = 1024 };

double graph_bytes(double count)
{
    return count * (NODE_BYTES + sizeof(struct extra_edge) / 2.0);
}

bool graph_init(struct graph *graph, size_t rows)
{
    *graph = (struct graph){
        .rows = rows, .most_bytes = INFINITY, .starts = alloc_zeroed(rows + 1, sizeof(size_t))};
    return graph->starts;
}

void graph_free(struct graph *graph)
{
    alloc_free(graph->starts);
    alloc_free(graph->values);
}

static bool grow(struct graph *graph, size_t capacity)
{
    alloc_free(graph->values);
    graph->values = capacity < UINT32_MAX / MOST_EXTRAS_A_NODE
                        ? alloc_bulk(capacity, NODE_BYTES + MOST_EXTRAS_A_NODE * sizeof(struct extra_edge))
                        : NULL;
    graph->capacity = graph->values ? capacity : 0;
    if (!graph->values)
        return false;
    graph->targets = graph->values + capacity;
    graph->nodes = (struct coarse_node *)(graph->targets + capacity);
    graph->edges = (struct node_edges *)(graph->nodes + capacity);
    graph->equations = (struct equation *)(graph->edges + capacity);
    graph->extras = (struct extra_edge *)(graph->equations + capacity);
    return true;
}

bool graph_place_nodes(struct graph *graph)
{
    graph->starts[0] = GROUND + 1;
    for (size_t row = 0; row < graph->rows; row++)
        graph->starts[row + 1] += graph->starts[row];
    graph->count = graph->starts[graph->rows];
    graph->extras_taken = 1;
    if (graph->count <= graph->capacity)
        return true;
    return graph_bytes((double)graph->count) <= graph->most_bytes &&
           grow(graph, graph->count + graph->count / 32);
}

void graph_clear_row(const struct graph *graph, size_t row)
{
    size_t first = row ? graph->starts[row] : GROUND, count = graph->starts[row + 1] - first;
    if (row == 0)
        graph->values[GROUND] = quad_of(0);
    memset(graph->nodes + first, 0, count * sizeof *graph->nodes);
    memset(graph->edges + first, 0, count * sizeof *graph->edges);
    memset(graph->equations + first, 0, count * sizeof *graph->equations);
}

void graph_add_extra(struct graph *graph, size_t from, enum side side, uint32_t to, float weight)
{
    FOR_EACH_EXTRA (extra, graph, from) {
        if (extra->to == to && extra->side == side) {
            extra->weight += weight;
            return;
        }
    }
    size_t index = graph->extras_taken++;
    graph->extras[index] = (struct extra_edge){to, side, weight, graph->equations[from].extras};
    graph->equations[from].extras = (uint32_t)index;
}

void graph_finish_row(const struct graph *graph, size_t row)
{
    const struct coarse_node *nodes = graph->nodes;
    for (size_t i = graph->starts[row]; i < graph->starts[row + 1]; i++) {
        struct node_edges *edges = &graph->edges[i];
        quad beyond = {
            nodes[edges->to[SIDE_LEFT]].depth[SIDE_RIGHT], nodes[edges->to[SIDE_RIGHT]].depth[SIDE_LEFT],
            nodes[edges->to[SIDE_UP]].depth[SIDE_DOWN], nodes[edges->to[SIDE_DOWN]].depth[SIDE_UP]};
        edges->weight /= 1 + edges->weight * (nodes[i].depth + beyond);
        float diagonal = nodes[i].mass + quad_sum(edges->weight);
        FOR_EACH_EXTRA (extra, graph, i) {
            float inside = nodes[i].depth[extra->side] + nodes[extra->to].depth[extra->side ^ 1];
            extra->weight /= 1 + extra->weight * inside;
            diagonal += extra->weight;
        }
        graph->equations[i].inverse_diagonal = 1 / diagonal;
    }
}

void graph_run(struct job *job, size_t rows, size_t nodes, task_fn task, void *context)
{
    pool_divide(job->pool, rows, nodes / NODES_A_TASK, task, context);
}
