/* One primal-dual iteration on one row, in place and from left to right. See struct search_step. */
#pragma once

#include "solve/kernels/cell.h"

/* Where a plane starts in a cell of the search's state. */
#define AT(plane, c) (((plane)*channels + (c)) * CELL)

/* The new duals of one direction, given v's neighbours. Stores them, and leaves them in `q`. */
INLINE void update_duals(float *here, int plane, const vec *neighbours, mask inner, float carry, float limit,
                         vec *q, int channels)
{
    vec size = {0};
    UNROLLED
    for (int c = 0; c < channels; c++) {
        q[c] = carry * load(here + AT(plane, c)) + (neighbours[c] - load(here + AT(SEARCH_V, c)));
        size = c ? size + q[c] * q[c] : q[c] * q[c];
    }
    mask smooth = inner & at_most(size, splat(limit));
    UNROLLED
    for (int c = 0; c < channels; c++) {
        q[c] = keep(smooth, q[c]);
        store(here + AT(plane, c), q[c]);
    }
}

/* The lower duals and then u and v, for one vector. `across` is the duals' horizontal divergence. */
INLINE void update_pixels(const struct search_row *rows, ptrdiff_t place, const vec *across,
                          const struct search_step *step, int channels, bool weighted)
{
    float *here = rows->row + place;
    vec below[MAX_CHANNELS], down[MAX_CHANNELS];
    UNROLLED
    for (int c = 0; c < channels; c++)
        below[c] = load(rows->below + place + AT(SEARCH_V, c));
    update_duals(here, SEARCH_DOWN, below, mask_from_bits(ALL_LANES), step->carry, step->limit, down, channels);

    vec pull = weighted ? step->pull * load(here + AT(SEARCH_PLANES, 0)) : splat(step->pull);
    vec spread = step->spread / (1 + pull);
    pull /= 1 + pull;
    UNROLLED
    for (int c = 0; c < channels; c++) {
        vec divergence = across[c] + (down[c] - load(rows->above + place + AT(SEARCH_DOWN, c)));
        vec u = load(here + AT(SEARCH_U, c));
        vec move = spread * divergence + pull * (load(here + AT(SEARCH_B, c)) - u);
        store(here + AT(SEARCH_U, c), u + move);
        store(here + AT(SEARCH_V, c), u + step->leap * move);
    }
}

INLINE void search_cells(struct search_row rows, struct search_step step, int channels, bool weighted)
{
    ptrdiff_t size = (SEARCH_PLANES * channels + weighted) * CELL;
    vec last_odd[MAX_CHANNELS] = {{0}};
    for (size_t cell = 0; cell * CELL < rows.width; cell++) {
        unsigned inner[2] = {lanes_before(rows.width - 1, cell, 0), lanes_before(rows.width - 1, cell, 1)};
        UNROLLED
        for (int lane = 0; lane < HALF_CELL; lane += LANES) {
            ptrdiff_t place = (ptrdiff_t)cell * size + lane;
            vec q[2][MAX_CHANNELS], across[2][MAX_CHANNELS];
            UNROLLED
            for (int parity = 0; parity < 2; parity++) {
                float *here = rows.row + place + parity * HALF_CELL;
                vec right[MAX_CHANNELS];
                UNROLLED
                for (int c = 0; c < channels; c++)
                    right[c] = right_of(here + AT(SEARCH_V, c), parity, lane, size);
                update_duals(here, SEARCH_RIGHT, right, mask_from_bits(inner[parity] >> lane), step.carry,
                             step.limit, q[parity], channels);
            }
            UNROLLED
            for (int c = 0; c < channels; c++) {
                across[0][c] = q[0][c] - lanes_before_each(last_odd[c], q[1][c]);
                across[1][c] = q[1][c] - q[0][c];
                last_odd[c] = q[1][c];
            }
            update_pixels(&rows, place, across[0], &step, channels, weighted);
            update_pixels(&rows, place + HALF_CELL, across[1], &step, channels, weighted);
        }
    }
}

static void search(const struct search_row *row, const struct search_step *step)
{
    SPECIALISE(row->channels, row->weighted, search_cells, *row, *step);
}
