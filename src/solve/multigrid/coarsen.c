/* A coarse node is an aggregate: the fine nodes of one 2 x 2 block that edges inside it connect. The inner
 * edges give its depths, and the others add up to its edges. */
#include "solve/multigrid/coarsen.h"

#include "base/util.h"

struct coarsening {
    struct graph *coarse;
    const struct graph *fine;
};

/* A coarse row covers two fine ones, whose nodes run from `first` to `middle`, and on to `end`. */
struct row_pair {
    size_t first, middle, end;
};

static struct row_pair pair_of(const struct graph *fine, size_t coarse_row)
{
    size_t upper = 2 * coarse_row;
    return (struct row_pair){fine->starts[upper], fine->starts[upper + 1],
                             fine->starts[MIN(upper + 2, fine->rows)]};
}

/* These return the side of a node that faces the middle of its 2 x 2 block. */
INLINE enum side inner_across(const struct coarse_node *node)
{
    return node->column % 2 ? SIDE_LEFT : SIDE_RIGHT;
}

INLINE enum side inner_down(struct row_pair pair, size_t i)
{
    return i < pair.middle ? SIDE_DOWN : SIDE_UP;
}

struct node_aggregate {
    uint32_t parent;
    uint32_t *members;
    size_t count;
};

INLINE void adopt(struct node_aggregate *aggregate, struct coarse_node *nodes, uint32_t i)
{
    if (i != GROUND && !nodes[i].parent) {
        nodes[i].parent = aggregate->parent;
        aggregate->members[aggregate->count++] = i;
    }
}

INLINE void gather_aggregate(const struct graph *fine, struct row_pair pair, size_t seed,
                             struct node_aggregate aggregate)
{
    adopt(&aggregate, fine->nodes, (uint32_t)seed);
    for (size_t next = 0; next < aggregate.count; next++) {
        size_t i = aggregate.members[next];
        enum side across = inner_across(&fine->nodes[i]), down = inner_down(pair, i);
        adopt(&aggregate, fine->nodes, fine->edges[i].to[across]);
        adopt(&aggregate, fine->nodes, fine->edges[i].to[down]);
        FOR_EACH_EXTRA (extra, fine, i) {
            if (extra->side == across || extra->side == down)
                adopt(&aggregate, fine->nodes, extra->to);
        }
    }
}

/* Numbers the aggregates of a row from left to right. A node without edges needs none: a sweep solves it. */
static void find_aggregates(void *context, size_t row, int worker)
{
    (void)worker;
    const struct coarsening *build = context;
    const struct graph *fine = build->fine;
    const struct coarse_node *nodes = fine->nodes;
    struct row_pair pair = pair_of(fine, row);
    /* No cycle is using the targets. */
    uint32_t *queue = (uint32_t *)(fine->targets + pair.first), count = 0;
    for (size_t upper = pair.first, lower = pair.middle; upper < pair.middle || lower < pair.end;) {
        bool upper_is_next =
            lower == pair.end || (upper < pair.middle && nodes[upper].column / 2 <= nodes[lower].column / 2);
        size_t i = upper_is_next ? upper++ : lower++;
        if (!nodes[i].parent && quad_sum(fine->edges[i].weight) > 0)
            gather_aggregate(fine, pair, i, (struct node_aggregate){++count, queue, 0});
    }
    build->coarse->starts[row + 1] = count;
}

/* While an aggregate's members are added, its depths hold these sums, each across and then down. */
enum { FIRST_MASS = 0 /* This sums the left column, or the upper row. */, INNER_WEIGHT = 2 };

/* Adds a fine edge to the aggregate `from`, which is in coarse row `row`. */
INLINE void add_edge(const struct coarsening *build, size_t row, size_t from, enum side side, bool inner,
                     uint32_t to, float weight)
{
    struct graph *coarse = build->coarse;
    if (inner && to != GROUND) {
        /* The edge is met from both ends. */
        coarse->nodes[from].depth[INNER_WEIGHT + side / 2] += weight / 2;
        return;
    }
    size_t other_row = row + (side == SIDE_DOWN) - (side == SIDE_UP);
    uint32_t other =
        to == GROUND ? GROUND : (uint32_t)coarse->starts[other_row] + build->fine->nodes[to].parent - 1;
    struct node_edges *edges = &coarse->edges[from];
    if (edges->to[side] == other || edges->weight[side] == 0) {
        edges->to[side] = other;
        edges->weight[side] += weight;
    } else if (weight > 0) {
        graph_add_extra(coarse, from, side, other, weight);
    }
}

INLINE void add_member(const struct coarsening *build, size_t row, size_t i, bool upper, bool left)
{
    const struct graph *fine = build->fine;
    const struct coarse_node *member = &fine->nodes[i];
    size_t index = build->coarse->starts[row] + member->parent - 1;
    struct coarse_node *aggregate = &build->coarse->nodes[index];
    aggregate->column = member->column / 2;
    aggregate->mass += member->mass;
    aggregate->depth[FIRST_MASS] += left ? member->mass : 0;
    aggregate->depth[FIRST_MASS + 1] += upper ? member->mass : 0;
    const bool inner[SIDES] = {!left, left, !upper, upper};
    UNROLLED
    for (enum side side = 0; side < SIDES; side++)
        add_edge(build, row, index, side, inner[side], fine->edges[i].to[side], fine->edges[i].weight[side]);
    FOR_EACH_EXTRA (extra, fine, i) {
        add_edge(build, row, index, extra->side, inner[extra->side], extra->to, extra->weight);
    }
}

INLINE void add_members(const struct coarsening *build, size_t row, size_t first, size_t end, bool upper)
{
    for (size_t i = first; i < end; i++) {
        const struct coarse_node *member = &build->fine->nodes[i];
        if (member->parent && member->column % 2)
            add_member(build, row, i, upper, false);
        else if (member->parent)
            add_member(build, row, i, upper, true);
    }
}

/* The inner edges' resistance counts towards a side by the share of the mass that lies behind them. */
static quad depths_from_sums(quad sums, float mass)
{
    quad behind = {mass - sums[FIRST_MASS], sums[FIRST_MASS], mass - sums[FIRST_MASS + 1],
                   sums[FIRST_MASS + 1]};
    quad inner = {sums[INNER_WEIGHT], sums[INNER_WEIGHT], sums[INNER_WEIGHT + 1], sums[INNER_WEIGHT + 1]};
    return (quad)((inner > 0) & (quad_mask)(behind / mass / inner));
}

static void make_nodes(void *context, size_t row, int worker)
{
    (void)worker;
    const struct coarsening *build = context;
    const struct graph *coarse = build->coarse;
    struct row_pair pair = pair_of(build->fine, row);
    size_t first = coarse->starts[row], count = coarse->starts[row + 1] - first;
    graph_clear_row(coarse, row);
    add_members(build, row, pair.first, pair.middle, true);
    add_members(build, row, pair.middle, pair.end, false);
    for (struct coarse_node *node = coarse->nodes + first; node < coarse->nodes + first + count; node++)
        node->depth = depths_from_sums(node->depth, node->mass);
}

static void finish_row(void *context, size_t row, int worker)
{
    (void)worker;
    graph_finish_row(context, row);
}

bool coarsen(struct graph *coarse, const struct graph *fine, struct job *job)
{
    struct coarsening build = {coarse, fine};
    graph_run(job, coarse->rows, fine->count, find_aggregates, &build);
    if (!graph_place_nodes(coarse))
        return false;
    graph_run(job, coarse->rows, fine->count, make_nodes, &build);
    graph_run(job, coarse->rows, coarse->count, finish_row, coarse);
    return true;
}
