/* Between the pixels and the first coarse level. A strip is the BLOCK rows of one cell, in which lanes 2 i
 * and 2 i + 1 belong to block i. Nodes that are whole blocks take the vectors' way, and the others go pixel
 * by pixel.
 */
#pragma once

#include "solve/kernels/relax.h"

/* A value for each sample of a strip, a cell's even pixels before its odd ones, and each lane's sum over the
 * rows and parities. */
struct strip {
    _Alignas(vec) real rows[BLOCK][MAX_CHANNELS][CELL];
    _Alignas(vec) real sums[MAX_CHANNELS][HALF_CELL];
};

INLINE size_t cell_of(const struct node *node)
{
    return node->column / BLOCKS_A_CELL;
}

/* The picture's column of a pixel of the node's block. */
INLINE size_t column_of(const struct node *node, unsigned pixel)
{
    return node->column * BLOCK + pixel % BLOCK;
}

INLINE void fill_strip(struct strip *strip, struct cursor top, size_t rows, real lambda, bool of_weights,
                       int channels, bool weighted)
{
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        vec sums[MAX_CHANNELS] = {{0}};
        for (size_t y = 0; y < rows; y++) {
            struct cursor at = cursor_at(top, 0, y, channels, weighted);
            if (!of_weights && lane == 0)
                prefetch_residuals(&at, channels);
            UNROLLED
            for (int parity = 0; parity < 2; parity++) {
                struct stencil open = stencil_at(&at, parity, lane);
                vec w = weights_at(&at, parity, lane, weighted);
                UNROLLED
                for (int c = 0; c < channels; c++) {
                    vec value = of_weights ? w : residual_at(&at, open, w, lambda, c, parity, lane, channels);
                    *(vec *)&strip->rows[y][c][parity * HALF_CELL + lane] = value;
                    sums[c] += value;
                }
            }
        }
        UNROLLED
        for (int c = 0; c < channels; c++)
            *(vec *)&strip->sums[c][lane] = sums[c];
    }
}

INLINE quad sum_over(const struct strip *strip, const struct node *node, int channels)
{
    real sum[MAX_CHANNELS] = {0};
    size_t lane = node->column % BLOCKS_A_CELL * 2;
    if (node->pixels == WHOLE_BLOCK) {
        UNROLLED
        for (int c = 0; c < channels; c++)
            sum[c] = strip->sums[c][lane] + strip->sums[c][lane + 1];
    } else {
        for (unsigned left = node->pixels; left; left &= left - 1) {
            unsigned pixel = (unsigned)__builtin_ctz(left);
            size_t x = column_of(node, pixel);
            UNROLLED
            for (int c = 0; c < channels; c++)
                sum[c] += strip->rows[pixel / BLOCK][c][x % 2 * HALF_CELL + x % CELL / 2];
        }
    }
    return (quad){(float)sum[0], (float)sum[1], (float)sum[2], (float)sum[3]};
}

INLINE void gather(const struct field *field, const struct graph *graph, size_t row, bool of_weights,
                   int channels, bool weighted)
{
    size_t rows = MIN(BLOCK, field->shape.height - row * BLOCK);
    struct cursor top = cursor_on_row(field, row * BLOCK, channels, weighted);
    for (size_t i = graph->starts[row], end = graph->starts[row + 1]; i < end;) {
        size_t cell = cell_of(&graph->nodes[i]);
        struct strip strip;
        fill_strip(&strip, cursor_at(top, cell, 0, channels, weighted), rows, (real)field->lambda, of_weights,
                   channels, weighted);
        for (; i < end && cell_of(&graph->nodes[i]) == cell; i++) {
            quad sum = sum_over(&strip, &graph->nodes[i], channels);
            if (of_weights)
                graph->nodes[i].mass = sum[0];
            else
                graph->targets[i] = sum;
        }
    }
}

static void gather_residuals(const struct field *field, const struct graph *graph, size_t row)
{
    SPECIALISE(field->shape.channels, field->shape.weighted, gather, field, graph, row, false);
}

static void gather_weights(const struct field *field, const struct graph *graph, size_t row)
{
    gather(field, graph, row, true, 1, true);
}

INLINE void add_to_pixels(struct cursor top, const struct node *node, quad value, int channels)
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
