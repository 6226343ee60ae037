/* The penalty on the links: the threshold H and the energy. */
#pragma once

#include "solve/kernels/cell.h"

/* Squared differences on a vector's right and lower links, summed over the channels. */
struct jumps {
    vec right, down;
};

INLINE struct jumps jumps_at(const struct cursor *at, int parity, int lane, int channels)
{
    struct jumps jumps = {{0}, {0}};
    ptrdiff_t size = channels * CELL;
    UNROLLED
    for (int c = 0; c < channels; c++) {
        const real *x = at->x + c * CELL + parity * HALF_CELL + lane;
        vec right = right_of(x, parity, lane, size) - load(x),
            down = load(x + at->row_cells * size) - load(x);
        jumps.right += right * right;
        jumps.down += down * down;
    }
    return jumps;
}

/* A link is cut where its summed squares exceed this. */
INLINE real cut_limit(const struct field *field)
{
    return (real)(field->model.mu * field->model.mu * field->shape.channels);
}

INLINE bool threshold_cells(const struct field *field, size_t y, struct cells cells, int channels,
                            bool weighted)
{
    bool flipped = false;
    vec limit = splat(cut_limit(field));
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        struct cursor at = cursor_at(row, cell, channels, weighted);
        struct links open = field_inner_links(field, y, cell);
        UNROLLED
        for (int parity = 0; parity < 2; parity++) {
            unsigned right = 0, down = 0;
            UNROLLED
            for (int lane = 0; lane < HALF_CELL; lane += LANES) {
                struct jumps jumps = jumps_at(&at, parity, lane, channels);
                right |= at_most(jumps.right, limit) << lane;
                down |= at_most(jumps.down, limit) << lane;
            }
            open.right[parity] &= (uint16_t)right;
            open.down[parity] &= (uint16_t)down;
        }
        flipped |= memcmp(at.links, &open, sizeof open) != 0;
        *at.links = open;
    }
    return flipped;
}

static bool threshold(const struct field *field, size_t y, struct cells cells)
{
    return SPECIALISE_CHANNELS(field->shape.channels, false, threshold_cells, field, y, cells);
}

/* On each inner link, jump / limit where it is open and 1 where it is cut: phi, if omega = H(D x). */
INLINE vec link_energy(vec jump, real limit, unsigned inner, unsigned open)
{
    return gate(open) * jump / limit + gate(inner & ~open);
}

static void energy(const struct field *field, size_t y, struct cells cells, double *energies)
{
    int channels = field->shape.channels;
    bool weighted = field->shape.weighted;
    real limit = cut_limit(field), fidelity = (real)(field->model.alpha / 2 / channels);
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        struct cursor at = cursor_at(row, cell, channels, weighted);
        struct links inner = field_inner_links(field, y, cell), open = *at.links;
        vec sum = {0};
        for (int parity = 0; parity < 2; parity++)
            for (int lane = 0; lane < HALF_CELL; lane += LANES) {
                struct jumps jumps = jumps_at(&at, parity, lane, channels);
                sum +=
                    link_energy(jumps.right, limit, inner.right[parity] >> lane, open.right[parity] >> lane);
                sum += link_energy(jumps.down, limit, inner.down[parity] >> lane, open.down[parity] >> lane);
                for (int c = 0; c < channels; c++) {
                    ptrdiff_t place = c * CELL + parity * HALF_CELL + lane;
                    vec error = load(at.x + place) - load(at.b + place);
                    sum += fidelity * weights_at(&at, parity, lane, weighted) * error * error;
                }
            }
        for (int lane = 0; lane < LANES; lane++)
            energies[cell] += sum[lane];
    }
}
