/* These kernels connect the pixels with the first coarse level. A strip is the BLOCK rows of one cell, in
 * which lanes 2 i and 2 i + 1 belong to block i. Nodes that are whole blocks are vectorised, and the others
 * go pixel by pixel. */
#pragma once

#include "solve/kernels/relax.h"

/* This many strips are filled together, row by row, since the processor prefetches along a row. */
enum { STRIPS_A_BATCH = 8 };

/* `rows` has a value for each sample of a strip, and `sums` each lane's sum over the rows and parities. */
struct strip_values {
    union half_cell rows[BLOCK][2][MAX_CHANNELS];
    union half_cell sums[MAX_CHANNELS];
};

INLINE size_t cell_of(const struct coarse_node *node)
{
    return node->column / BLOCKS_A_CELL;
}

/* Returns the picture's column for a pixel of the node's block. */
INLINE size_t column_of(const struct coarse_node *node, unsigned pixel)
{
    return node->column * BLOCK + pixel % BLOCK;
}

INLINE void fill_half(struct strip_values *strip, const struct cursor *at, size_t y, int parity, real lambda,
                      bool of_weights, int channels, bool weighted)
{
    union half_cell values[MAX_CHANNELS];
    if (of_weights)
        for (int lane = 0; lane < HALF_CELL; lane += LANES)
            values[0].vectors[lane / LANES] = weights_at(at, parity, lane, weighted);
    else
        find_residuals(at, parity, lambda, values, channels, weighted);
    UNROLLED
    for (int c = 0; c < channels; c++) {
        UNROLLED
        for (int i = 0; i < HALF_CELL / LANES; i++) {
            strip->rows[y][parity][c].vectors[i] = values[c].vectors[i];
            strip->sums[c].vectors[i] += values[c].vectors[i];
        }
    }
}

INLINE quad sum_over(const struct strip_values *strip, const struct coarse_node *node, int channels)
{
    real sum[MAX_CHANNELS] = {0};
    size_t lane = node->column % BLOCKS_A_CELL * 2;
    if (node->pixels == WHOLE_BLOCK) {
        UNROLLED
        for (int c = 0; c < channels; c++)
            sum[c] = strip->sums[c].lanes[lane] + strip->sums[c].lanes[lane + 1];
    } else {
        for (unsigned left = node->pixels; left; left &= left - 1) {
            unsigned pixel = (unsigned)__builtin_ctz(left);
            UNROLLED
            for (int c = 0; c < channels; c++)
                sum[c] += strip->rows[pixel / BLOCK][pixel % 2][c].lanes[lane + pixel % BLOCK / 2];
        }
    }
    return (quad){(float)sum[0], (float)sum[1], (float)sum[2], (float)sum[3]};
}

/* Gathers for the nodes from `first` on that lie in one batch of strips, and returns the next node. */
INLINE size_t gather_batch(const struct field *field, const struct graph *graph, size_t row, size_t first,
                           bool of_weights, int channels, bool weighted)
{
    struct strip_values strips[STRIPS_A_BATCH];
    size_t first_cell = cell_of(&graph->nodes[first]), end = first;
    uint32_t used = 0;
    for (; end < graph->starts[row + 1] && cell_of(&graph->nodes[end]) < first_cell + STRIPS_A_BATCH; end++)
        used |= 1U << (cell_of(&graph->nodes[end]) - first_cell);

    for (size_t y = 0; y < MIN(BLOCK, field->shape.height - row * BLOCK); y++) {
        struct cursor start = cursor_on_row(field, row * BLOCK + y, channels, weighted);
        for (uint32_t left = used; left; left &= left - 1) {
            size_t i = (size_t)__builtin_ctz(left);
            struct cursor at = cursor_at(start, first_cell + i, 0, channels, weighted);
            if (y == 0)
                memset(strips[i].sums, 0, (size_t)channels * sizeof(union half_cell));
            fill_half(&strips[i], &at, y, 0, (real)field->lambda, of_weights, channels, weighted);
            fill_half(&strips[i], &at, y, 1, (real)field->lambda, of_weights, channels, weighted);
        }
    }
    for (size_t i = first; i < end; i++) {
        quad sum = sum_over(&strips[cell_of(&graph->nodes[i]) - first_cell], &graph->nodes[i], channels);
        if (of_weights)
            graph->nodes[i].mass = sum[0];
        else
            graph->targets[i] = sum;
    }
    return end;
}

INLINE void gather(const struct field *field, const struct graph *graph, size_t row, bool of_weights,
                   int channels, bool weighted)
{
    for (size_t next = graph->starts[row]; next < graph->starts[row + 1];)
        next = gather_batch(field, graph, row, next, of_weights, channels, weighted);
}

static void gather_residuals(const struct field *field, const struct graph *graph, size_t row)
{
    SPECIALISE(field->shape.channels, field->shape.weighted, gather, field, graph, row, false);
}

static void gather_weights(const struct field *field, const struct graph *graph, size_t row)
{
    gather(field, graph, row, true, 1, true);
}

INLINE void add_to_pixels(struct cursor top, const struct coarse_node *node, quad value, int channels)
{
    sample_lane moves[MAX_CHANNELS];
    for (int c = 0; c < channels; c++)
        moves[c] = to_samples(splat(value[c]))[0];
    for (unsigned left = node->pixels; left; left &= left - 1) {
        unsigned pixel = (unsigned)__builtin_ctz(left);
        struct cursor at = cursor_at(top, 0, pixel / BLOCK, channels, false);
        size_t x = column_of(node, pixel);
        int parity = (int)(x % 2), lane = (int)(x % CELL / 2);
        UNROLLED
        for (int c = 0; c < channels; c++)
            *(sample_lane *)x_at(&at, c, parity, lane, channels) += moves[c];
    }
}

INLINE void add_to_strip(struct cursor top, size_t rows, real (*moves)[HALF_CELL], int channels)
{
    for (size_t y = 0; y < rows; y++) {
        struct cursor at = cursor_at(top, 0, y, channels, false);
        prefetch_cell(&at, at.x, CELLS_AHEAD, 0, channels);
        UNROLLED
        for (int part = 0; part < CELL; part += LANES) {
            int parity = part / HALF_CELL, lane = part % HALF_CELL;
            UNROLLED
            for (int c = 0; c < channels; c++) {
                sample *x = x_at(&at, c, parity, lane, channels);
                store(x, load(x) + to_samples(*(const vec *)&moves[c][lane]));
            }
        }
    }
}

INLINE void scatter_row(struct field *field, const struct graph *graph, size_t row, float share, int channels,
                        bool weighted)
{
    size_t rows = MIN(BLOCK, field->shape.height - row * BLOCK);
    struct cursor top = cursor_on_row(field, row * BLOCK, channels, weighted);
    for (size_t first = graph->starts[row], end = graph->starts[row + 1], i = first; first < end; first = i) {
        size_t cell = cell_of(&graph->nodes[first]);
        _Alignas(vec) real moves[MAX_CHANNELS][HALF_CELL] = {{0}};
        bool split = false;
        for (; i < end && cell_of(&graph->nodes[i]) == cell; i++) {
            size_t lane = graph->nodes[i].column % BLOCKS_A_CELL * 2;
            bool whole = graph->nodes[i].pixels == WHOLE_BLOCK;
            quad move = (whole ? share : 0) * graph->values[i];
            UNROLLED
            for (int c = 0; c < channels; c++)
                moves[c][lane] = moves[c][lane + 1] = move[c];
            split |= !whole;
        }
        struct cursor at = cursor_at(top, cell, 0, channels, weighted);
        add_to_strip(at, rows, moves, channels);
        for (size_t j = first; split && j < i; j++)
            if (graph->nodes[j].pixels != WHOLE_BLOCK)
                add_to_pixels(at, &graph->nodes[j], share * graph->values[j], channels);
    }
}

static void scatter(struct field *field, const struct graph *graph, size_t row, float share)
{
    SPECIALISE_CHANNELS(field->shape.channels, false, scatter_row, field, graph, row, share);
}
