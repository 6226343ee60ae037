#include "solve/multigrid/hierarchy.h"

#include "base/util.h"
#include "solve/kernels.h"
#include "solve/multigrid/blocks.h"
#include "solve/multigrid/coarsen.h"

#include <math.h>
#include <string.h>

/* Where lambda is at most this many times the lightest block's mass, sweeps solve all but small islands, and
 * a level is visited once. The limit was set by judgement. */
enum { LEAST_STIFFNESS = 4 };

/* In a cycle that is not thorough, only so many levels visit the next one twice. Where cuts part the picture
 * the deeper ones hardly shrink, and only long corridors need their second visits. The saving was measured on
 * 17 pictures and settings. */
enum { DOUBLING_LEVELS = 3 };

/* From this level on, nodes are so few that checking for overshoot costs next to nothing. */
enum { FIRST_GUARDED_LEVEL = 3 };

/* This many sweeps follow a level's correction, with this over-relaxation factor. Sweeps before it gain less
 * than they cost. The count was chosen for time on four Kodak photos and one from a phone, and the factor on
 * ten pictures, at lambda from 200 to 10,000,000. */
enum { LEVEL_SWEEPS = 3 };
#define LEVEL_FACTOR 1.45F

/* All levels together have this many nodes for each block of the first: FEWEST_NODES without cuts, and
 * MOST_NODES as measured where a cut is cheap. Between the two the count grows about with sqrt(alpha). */
#define FEWEST_NODES 1.4
#define MOST_NODES 6.2
#define ALPHA_OF_MOST 2000

double hierarchy_bytes(struct field_shape shape, struct model model)
{
    double blocks = ceil((double)shape.width / BLOCK) * ceil((double)shape.height / BLOCK);
    double crowding = sqrt(fmin(model.alpha / ALPHA_OF_MOST, 1));
    return graph_bytes(blocks * (FEWEST_NODES + crowding * (MOST_NODES - FEWEST_NODES)));
}

/* The last level is one block, because an island on a border between blocks is one node only there. */
static int count_levels(const struct field *field)
{
    int depth = 1;
    while ((size_t)BLOCK << (depth - 1) < MAX(field->shape.width, field->shape.height))
        depth++;
    return depth;
}

bool hierarchy_init(struct multigrid *hierarchy, struct field *field, struct job *job)
{
    *hierarchy = (struct multigrid){.field = field, .job = job, .depth = count_levels(field)};
    bool ready = true;
    for (int level = 0; ready && level < hierarchy->depth; level++)
        ready = graph_init(&hierarchy->levels[level], divide_up(field->shape.height, (size_t)BLOCK << level));
    return ready;
}

void hierarchy_free(struct multigrid *hierarchy)
{
    for (int level = 0; level < hierarchy->depth; level++)
        graph_free(&hierarchy->levels[level]);
}

/* Returns the solver's memory without that of `level`. */
static double bytes_beside(const struct multigrid *hierarchy, int level)
{
    double bytes = (double)field_bytes(hierarchy->field->shape) + hierarchy->other_bytes;
    for (int other = 0; other < hierarchy->depth; other++)
        bytes += other == level ? 0 : graph_bytes((double)hierarchy->levels[other].capacity);
    return bytes;
}

ths_status hierarchy_build(struct multigrid *hierarchy, const struct tile_lists *tiles)
{
    struct job *job = hierarchy->job;
    for (int level = 0; level < hierarchy->depth; level++) {
        struct graph *graph = &hierarchy->levels[level];
        double beside = bytes_beside(hierarchy, level);
        graph->most_bytes = (double)job->max_memory - beside;
        if (level ? coarsen(graph, graph - 1, job) : blocks_build(graph, hierarchy->field, tiles, job))
            continue;
        TRY(job_check_memory(job, size_from(beside + graph_bytes((double)graph->count))));
        return FAIL_MEMORY(job->error);
    }
    return THS_OK;
}

struct level_pass {
    const struct multigrid *hierarchy;
    const struct graph *graph;
    size_t parity; /* A sweep visits the even or the odd rows. */
    float factor;  /* This is the over-relaxation factor, or a correction's share. */
    bool is_first; /* On a level's first visit its values are undefined, and stand for 0. */
};

/* Visits every second node and then the others, so that a node seldom waits for the one before it. */
static void sweep_row(void *context, size_t half_row, int worker)
{
    (void)worker;
    const struct level_pass *pass = context;
    const struct graph *graph = pass->graph;
    size_t row = 2 * half_row + pass->parity, first = graph->starts[row], end = graph->starts[row + 1];
    const struct node_edges *edges = graph->edges;
    const struct equation *equations = graph->equations;
    const quad *targets = graph->targets;
    quad *values = graph->values;
    float factor = pass->factor;
    for (size_t start = first; start < first + 2; start++)
        for (size_t i = start; i < end; i += 2) {
            quad sum = targets[i], weight = edges[i].weight;
            sum += weight[SIDE_UP] * values[edges[i].to[SIDE_UP]] +
                   weight[SIDE_DOWN] * values[edges[i].to[SIDE_DOWN]];
            sum += weight[SIDE_LEFT] * values[edges[i].to[SIDE_LEFT]] +
                   weight[SIDE_RIGHT] * values[edges[i].to[SIDE_RIGHT]];
            for (uint32_t extra = equations[i].extras; extra; extra = graph->extras[extra].next)
                sum += graph->extras[extra].weight * values[graph->extras[extra].to];
            values[i] = (1 - factor) * values[i] + factor * equations[i].inverse_diagonal * sum;
        }
}

/* Rows of one parity share no edge, so the result does not depend on which thread takes which. */
static void sweep(const struct multigrid *hierarchy, const struct graph *graph, int count, float factor)
{
    for (int half = 0; half < 2 * count; half++) {
        struct level_pass pass = {hierarchy, graph, (size_t)half % 2, .factor = factor};
        graph_run(hierarchy->job, (graph->rows + 1 - pass.parity) / 2, graph->count / 2, sweep_row, &pass);
    }
}

/* Differences keep a small mass from being lost in the rounding of large weights. */
INLINE quad residual_of(const struct graph *graph, size_t i)
{
    const struct node_edges *edges = &graph->edges[i];
    const quad *values = graph->values;
    quad residual = graph->targets[i] - graph->nodes[i].mass * values[i];
    UNROLLED
    for (int side = 0; side < SIDES; side++)
        residual += edges->weight[side] * (values[edges->to[side]] - values[i]);
    FOR_EACH_EXTRA (extra, graph, i) {
        residual += extra->weight * (values[extra->to] - values[i]);
    }
    return residual;
}

/* Adds the residuals of a row's nodes to their parents' targets. */
static void restrict_residuals(const struct graph *fine, size_t row, quad *parents_targets)
{
    const struct coarse_node *nodes = fine->nodes;
    for (size_t i = fine->starts[row], end = fine->starts[row + 1]; i < end; i++)
        if (nodes[i].parent)
            parents_targets[nodes[i].parent - 1] += residual_of(fine, i);
}

/* Equals restrict_residuals while the values are 0. */
static void restrict_targets(const struct graph *fine, size_t row, quad *parents_targets)
{
    const struct coarse_node *nodes = fine->nodes;
    const quad *targets = fine->targets;
    for (size_t i = fine->starts[row], end = fine->starts[row + 1]; i < end; i++)
        if (nodes[i].parent)
            parents_targets[nodes[i].parent - 1] += targets[i];
}

static void restrict_row(void *context, size_t row, int worker)
{
    (void)worker;
    const struct level_pass *pass = context;
    const struct graph *fine = pass->graph, *coarse = fine + 1;
    quad *targets = coarse->targets + coarse->starts[row];
    memset(targets, 0, (coarse->starts[row + 1] - coarse->starts[row]) * sizeof(quad));
    for (size_t fine_row = 2 * row; fine_row < MIN(2 * row + 2, fine->rows); fine_row++)
        (pass->is_first ? restrict_targets : restrict_residuals)(fine, fine_row, targets);
}

static void prolong_row(void *context, size_t row, int worker)
{
    (void)worker;
    const struct level_pass *pass = context;
    const struct graph *fine = pass->graph, *coarse = fine + 1;
    const quad *corrections = coarse->values + coarse->starts[row / 2];
    const struct coarse_node *nodes = fine->nodes;
    quad *values = fine->values;
    float share = pass->factor;
    bool is_first = pass->is_first;
    for (size_t i = fine->starts[row], end = fine->starts[row + 1]; i < end; i++) {
        quad correction = nodes[i].parent ? share * corrections[nodes[i].parent - 1] : quad_of(0);
        values[i] = is_first ? correction : values[i] + correction;
    }
}

/* Large nodes of odd shapes can overshoot, and each level that is visited twice would square that error. So
 * the values v are scaled back to the lowest energy, at v.target / v.Av, if they have passed it. */
static void undo_overshoot(const struct graph *graph)
{
    double gain[4] = {0}, cost[4] = {0};
    for (size_t i = GROUND + 1; i < graph->count; i++) {
        quad applied = graph->targets[i] - residual_of(graph, i);
        for (int lane = 0; lane < 4; lane++) {
            gain[lane] += (double)graph->values[i][lane] * (double)graph->targets[i][lane];
            cost[lane] += (double)graph->values[i][lane] * (double)applied[lane];
        }
    }
    quad share = quad_of(1);
    for (int lane = 0; lane < 4; lane++)
        if (cost[lane] > fabs(gain[lane]))
            share[lane] = (float)(gain[lane] / cost[lane]);
    for (size_t i = GROUND + 1; i < graph->count; i++)
        graph->values[i] *= share;
}

/* Values that are constant on each node make V-cycles stall, so a level visits the next one twice. */
static int visits_from(const struct multigrid *hierarchy, int level, bool thorough)
{
    double next_stiffness = field_stiffness(hierarchy->field) / square(ldexp(BLOCK, level + 1));
    return (thorough || level < DOUBLING_LEVELS) && next_stiffness > LEAST_STIFFNESS ? 2 : 1;
}

static void cycle(const struct multigrid *hierarchy, int level, bool is_first, struct correction correction)
{
    struct job *job = hierarchy->job;
    const struct graph *graph = &hierarchy->levels[level];
    if (level + 1 == hierarchy->depth || graph[1].count == GROUND + 1) { /* No node has an edge. */
        memset(graph->values, 0, graph->count * sizeof(quad));
        sweep(hierarchy, graph, 1, 1);
        return;
    }
    struct level_pass pass = {
        .hierarchy = hierarchy, .graph = graph, .factor = correction.share, .is_first = is_first};
    graph_run(job, graph[1].rows, graph->count, restrict_row, &pass);
    for (int visit = 0; visit < visits_from(hierarchy, level, correction.thorough); visit++)
        cycle(hierarchy, level + 1, visit == 0, correction);
    graph_run(job, graph->rows, graph->count / 2, prolong_row, &pass);
    sweep(hierarchy, graph, LEVEL_SWEEPS, LEVEL_FACTOR);
    if (level >= FIRST_GUARDED_LEVEL)
        undo_overshoot(graph);
}

static void gather_row(void *context, size_t row, int worker)
{
    (void)worker;
    const struct level_pass *pass = context;
    pass->hierarchy->field->kernels->gather_residuals(pass->hierarchy->field, pass->graph, row);
}

static void scatter_row(void *context, size_t row, int worker)
{
    (void)worker;
    const struct level_pass *pass = context;
    pass->hierarchy->field->kernels->scatter(pass->hierarchy->field, pass->graph, row, pass->factor);
}

void hierarchy_correct(const struct multigrid *hierarchy, struct correction correction)
{
    const struct graph *first = hierarchy->levels;
    struct level_pass pass = {.hierarchy = hierarchy, .graph = first, .factor = correction.share};
    graph_run(hierarchy->job, first->rows, 4 * first->count, gather_row, &pass);
    cycle(hierarchy, 0, true, correction);
    graph_run(hierarchy->job, first->rows, 4 * first->count, scatter_row, &pass);
}
