/* An edge is three resistors in a row: from one node's centre to its side, the links across, and on to the
 * other's centre. Between whole blocks that makes 3/8 + 1/4 + 3/8 of one link's resistance, as a grid four
 * times as coarse should have, and it stays right for corridors and narrow gaps. */
#include "solve/multigrid/blocks.h"

#include "base/util.h"
#include "solve/kernels.h"

/* FIRST_COLUMN and FIRST_ROW are masks of a block's pixels. A tile has ROWS_A_TILE rows of blocks. */
enum {
    FIRST_COLUMN = 0x1111,
    FIRST_ROW = 0xf,
    BLOCK_PIXELS = BLOCK * BLOCK,
    ROWS_A_TILE = TILE_ROWS / BLOCK
};

struct first_level_build {
    struct graph *graph;
    const struct field *field;
    const struct tile_lists *tiles;
    float lambda, link_resistance;
};

/* Each side and row of a strip has a bit for each pixel whose link on that side is open. */
struct strip_links {
    uint32_t open[SIDES][BLOCK];
    uint32_t beside_cuts; /* A bit is set for each column with a cut link. */
};

/* Each side of a block has a bit for each pixel whose link on that side is open. */
struct block_links {
    unsigned open[SIDES];
};

static unsigned count_bits(unsigned bits)
{
    bits -= bits >> 1 & 0x5555;
    bits = (bits & 0x3333) + (bits >> 2 & 0x3333);
    bits = (bits + (bits >> 4)) & 0x0f0f;
    return (bits + (bits >> 8)) & 0x1f;
}

static bool is_uncut(const struct field *field, size_t top, size_t cell)
{
    if (top + BLOCK >= field->shape.height)
        return false;
    const struct links *above = field_links(field, top - 1) + cell;
    unsigned open = above->down[0] & above->down[1];
    for (size_t y = top; y < top + BLOCK; y++) {
        const struct links *links = field_links(field, y) + cell;
        unsigned from_left = links[-1].right[1] >> (HALF_CELL - 1) ? UINT16_MAX : 0;
        open &= from_left & links->right[0] & links->right[1] & links->down[0] & links->down[1];
    }
    return open == UINT16_MAX;
}

static struct strip_links read_strip(const struct field *field, size_t top, size_t cell)
{
    struct strip_links strip = {0};
    uint32_t up = in_column_order(field_links(field, top - 1)[cell].down);
    for (size_t row = 0; row < MIN(BLOCK, field->shape.height - top); row++) {
        const struct links *links = field_links(field, top + row) + cell;
        strip.open[SIDE_RIGHT][row] = in_column_order(links->right);
        strip.open[SIDE_LEFT][row] = strip.open[SIDE_RIGHT][row] << 1 | links[-1].right[1] >> (HALF_CELL - 1);
        strip.open[SIDE_UP][row] = up;
        strip.open[SIDE_DOWN][row] = up = in_column_order(links->down);
    }
    for (int side = 0; side < SIDES; side++)
        for (int row = 0; row < BLOCK; row++)
            strip.beside_cuts |= ~strip.open[side][row];
    return strip;
}

static struct block_links block_of(const struct strip_links *strip, unsigned index)
{
    struct block_links block = {{0}};
    for (int side = 0; side < SIDES; side++)
        for (int row = 0; row < BLOCK; row++)
            block.open[side] |= (strip->open[side][row] >> BLOCK * index & FIRST_ROW) << BLOCK * row;
    return block;
}

/* Returns the pixels that open links inside the block join to `part`. */
static unsigned flood(const struct block_links *block, unsigned part)
{
    unsigned right = block->open[SIDE_RIGHT] & ~(FIRST_COLUMN << (BLOCK - 1));
    unsigned down = block->open[SIDE_DOWN] & WHOLE_BLOCK >> BLOCK;
    for (unsigned before = 0; part != before;) {
        before = part;
        part |= (part & right) << 1 | (part >> 1 & right);
        part |= (part & down) << BLOCK | (part >> BLOCK & down);
    }
    return part;
}

/* Packs the bits of the block's first column into the lowest four. */
static unsigned pack_column(unsigned pixels)
{
    return (pixels & FIRST_COLUMN) * 0x1248 >> 12 & FIRST_ROW;
}

static uint16_t faces_of(const struct block_links *block, unsigned part)
{
    unsigned left = pack_column(part & block->open[SIDE_LEFT]);
    unsigned right = pack_column((part & block->open[SIDE_RIGHT]) >> (BLOCK - 1));
    unsigned up = part & block->open[SIDE_UP] & FIRST_ROW;
    unsigned down = (part & block->open[SIDE_DOWN]) >> (BLOCK_PIXELS - BLOCK);
    return (uint16_t)(left << BLOCK * SIDE_LEFT | right << BLOCK * SIDE_RIGHT | up << BLOCK * SIDE_UP |
                      down << BLOCK * SIDE_DOWN);
}

/* The resistance of each inner line of links counts towards a side by the share of the pixels that lie behind
 * it. */
static void measure_depths(struct coarse_node *node, const struct block_links *block, enum side near,
                           float resistance)
{
    unsigned line = near == SIDE_LEFT ? FIRST_COLUMN : FIRST_ROW, step = near == SIDE_LEFT ? 1 : BLOCK;
    unsigned passed = 0;
    for (int i = 0; i + 1 < BLOCK; i++, line <<= step) {
        passed |= node->pixels & line;
        unsigned links = count_bits(node->pixels & line & block->open[near + 1]);
        float share = (float)count_bits(passed) / node->mass,
              crossing = links ? resistance / (float)links : 0;
        node->depth[near] += (1 - share) * crossing;
        node->depth[near + 1] += share * crossing;
    }
}

static struct coarse_node whole_block(const struct first_level_build *build, size_t column)
{
    float depth = build->link_resistance * (BLOCK - 1) / (2 * BLOCK);
    return (struct coarse_node){.column = (uint32_t)column,
                                .mass = BLOCK_PIXELS,
                                .depth = {depth, depth, depth, depth},
                                .pixels = WHOLE_BLOCK,
                                .faces = UINT16_MAX};
}

/* Counts a block's parts, and describes them if `nodes` is not null. A pixel without links needs no node. */
static size_t split_block(const struct first_level_build *build, const struct block_links *block,
                          size_t column, struct coarse_node *nodes)
{
    const unsigned *open = block->open;
    size_t count = 0;
    for (unsigned left = open[0] | open[1] | open[2] | open[3]; left; count++) {
        unsigned part = flood(block, left & -left);
        left &= ~part;
        if (!nodes)
            continue;
        nodes[count] = (struct coarse_node){.column = (uint32_t)column,
                                            .mass = (float)count_bits(part),
                                            .pixels = (uint16_t)part,
                                            .faces = faces_of(block, part)};
        measure_depths(&nodes[count], block, SIDE_LEFT, build->link_resistance);
        measure_depths(&nodes[count], block, SIDE_UP, build->link_resistance);
    }
    return count;
}

/* Counts the parts in a row of blocks, and describes them if `nodes` is not null. */
static size_t split_row(const struct first_level_build *build, size_t row, struct coarse_node *nodes)
{
    struct cell_list cells = build->tiles->rows[row / ROWS_A_TILE];
    size_t count = 0;
    for (size_t i = 0; i < cells.count; i++) {
        size_t column = cells.list[i] * (size_t)BLOCKS_A_CELL;
        if (is_uncut(build->field, row * BLOCK, cells.list[i])) {
            for (size_t j = 0; nodes && j < BLOCKS_A_CELL; j++)
                nodes[count + j] = whole_block(build, column + j);
            count += BLOCKS_A_CELL;
            continue;
        }
        struct strip_links strip = read_strip(build->field, row * BLOCK, cells.list[i]);
        for (unsigned j = 0; j < BLOCKS_A_CELL; j++) {
            if (strip.beside_cuts >> BLOCK * j & FIRST_ROW) {
                struct block_links block = block_of(&strip, j);
                count += split_block(build, &block, column + j, nodes ? nodes + count : NULL);
                continue;
            }
            if (nodes)
                nodes[count] = whole_block(build, column + j);
            count++;
        }
    }
    return count;
}

static void count_nodes(void *context, size_t row, int worker)
{
    (void)worker;
    const struct first_level_build *build = context;
    build->graph->starts[row + 1] = split_row(build, row, NULL);
}

static void make_nodes(void *context, size_t row, int worker)
{
    (void)worker;
    const struct first_level_build *build = context;
    graph_clear_row(build->graph, row);
    split_row(build, row, build->graph->nodes + build->graph->starts[row]);
    if (build->field->shape.weighted)
        build->field->kernels->gather_weights(build->field, build->graph, row);
}

static unsigned face_of(const struct coarse_node *node, unsigned side)
{
    return (unsigned)node->faces >> BLOCK * side & FIRST_ROW;
}

/* A walk from left to right has yet to pass these nodes of a row. */
struct node_walk {
    size_t next, end;
};

static struct node_walk walk_along(const struct graph *graph, size_t row)
{
    return row < graph->rows ? (struct node_walk){graph->starts[row], graph->starts[row + 1]}
                             : (struct node_walk){0, 0};
}

/* Finds the edges that leave node i on one side. Links that no node meets lead to the ground. */
INLINE void join_side(const struct first_level_build *build, size_t i, enum side side, struct node_walk *walk)
{
    static const float link_count[1 << BLOCK] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    struct graph *graph = build->graph;
    const struct coarse_node *nodes = graph->nodes;
    unsigned links = face_of(&nodes[i], side), all = links;
    size_t column = nodes[i].column + (side == SIDE_RIGHT) - (side == SIDE_LEFT);
    graph->edges[i].weight[side] = build->lambda * link_count[links];
    while (links && walk->next < walk->end && nodes[walk->next].column < column)
        walk->next++;
    for (size_t j = walk->next; links && j < walk->end && nodes[j].column == column; j++) {
        unsigned shared = links & face_of(&nodes[j], side ^ 1);
        if (shared && links == all) {
            graph->edges[i].to[side] = (uint32_t)j;
            graph->edges[i].weight[side] = build->lambda * link_count[shared];
        } else if (shared) {
            graph_add_extra(graph, i, side, (uint32_t)j, build->lambda * link_count[shared]);
        }
        links &= ~shared;
    }
}

static void make_edges(void *context, size_t row, int worker)
{
    (void)worker;
    const struct first_level_build *build = context;
    struct graph *graph = build->graph;
    struct node_walk left = walk_along(graph, row), right = left;
    struct node_walk up = walk_along(graph, row - 1), down = walk_along(graph, row + 1);
    for (size_t i = graph->starts[row]; i < graph->starts[row + 1]; i++) {
        join_side(build, i, SIDE_LEFT, &left);
        join_side(build, i, SIDE_RIGHT, &right);
        join_side(build, i, SIDE_UP, &up);
        join_side(build, i, SIDE_DOWN, &down);
    }
    graph_finish_row(graph, row);
}

bool blocks_build(struct graph *graph, const struct field *field, const struct tile_lists *tiles,
                  struct job *job)
{
    struct first_level_build build = {graph, field, tiles, (float)field->lambda, (float)(1 / field->lambda)};
    graph_run(job, graph->rows, tiles->count * ROWS_A_TILE * BLOCKS_A_CELL, count_nodes, &build);
    if (!graph_place_nodes(graph))
        return false;
    graph_run(job, graph->rows, graph->count, make_nodes, &build);
    graph_run(job, graph->rows, graph->count, make_edges, &build);
    return true;
}
