/* The penalty on the links: the threshold H and the energy. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

#include <float.h>

/* Jumps are the squared differences on a vector's right and lower links, summed over the channels. */
struct jumps {
    vec right, down;
};

INLINE struct jumps jumps_at(const struct cursor *at, int parity, int lane, int channels)
{
    struct jumps jumps = {{0}, {0}};
    UNROLLED
    for (int c = 0; c < channels; c++) {
        const sample *x = x_at(at, c, parity, lane, channels);
        vec right = to_reals(right_of(at, c, parity, lane, channels) - load(x));
        vec down = to_reals(x_below(at, 1, c, parity, lane, channels) - load(x));
        jumps.right += right * right;
        jumps.down += down * down;
    }
    return jumps;
}

/* Returns w |x - b|^2, summed over the channels. */
INLINE vec misfit_at(const struct cursor *at, int parity, int lane, int channels, bool weighted)
{
    vec sum = {0};
    UNROLLED
    for (int c = 0; c < channels; c++) {
        vec error = to_reals(load(x_at(at, c, parity, lane, channels)) - b_at(at, c, parity, lane, channels));
        sum += error * error;
    }
    return weights_at(at, parity, lane, weighted) * sum;
}

/* Converts a mean square on the picture's scale to a sum of squared samples over the channels. */
INLINE real summed_squares(const struct field *field, double mean_square)
{
    return (real)MIN(mean_square * square(field->scale) * field->shape.channels, FLT_MAX);
}

INLINE void threshold_cells(struct field *field, size_t y, struct cell_list cells, double mu,
                            uint8_t *flipped, int channels, bool weighted)
{
    vec limit = splat(summed_squares(field, mu * mu));
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        struct cursor at = cursor_at(row, cell, 0, channels, weighted);
        struct links open = field_inner_links(field, y, cell);
        prefetch_cell(&at, at.x, 0, 2, channels);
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
        if (flipped)
            flipped[cell] |= links_bits(&open) != links_bits(at.links);
        *at.links = open;
    }
}

static void threshold(struct field *field, size_t y, struct cell_list cells, double mu, uint8_t *flipped)
{
    SPECIALISE_CHANNELS(field->shape.channels, false, threshold_cells, field, y, cells, mu, flipped);
}

INLINE void find_misfits_in(const struct field *field, size_t y, double least, uint32_t *bits, int channels,
                            bool weighted)
{
    vec limit = splat(summed_squares(field, least));
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t cell = 0; cell < field->cells; cell++) {
        struct cursor at = cursor_at(row, cell, 0, channels, weighted);
        uint16_t fitting[2] = {0};
        prefetch_cell(&at, at.x, 0, 1, channels);
        prefetch_cell(&at, at.b, 0, 1, channels);
        UNROLLED
        for (int part = 0; part < CELL; part += LANES) {
            int parity = part / HALF_CELL, lane = part % HALF_CELL;
            fitting[parity] |=
                (uint16_t)(at_most(misfit_at(&at, parity, lane, channels, weighted), limit) << lane);
        }
        bits[cell] = ~in_column_order(fitting);
    }
}

static void find_misfits(const struct field *field, size_t y, double least, uint32_t *bits)
{
    SPECIALISE(field->shape.channels, field->shape.weighted, find_misfits_in, field, y, least, bits);
}

/* Returns jump / limit on open inner links and 1 on cut ones. That is the penalty if omega = H(D x). */
INLINE vec link_energy(vec jump, real limit, unsigned inner, unsigned open)
{
    return ones_in(gate_of(open)) * jump / limit + ones_in(gate_of(inner & ~open));
}

static void energy(const struct field *field, size_t y, struct cell_list cells, struct index_range columns,
                   double *energies)
{
    int channels = field->shape.channels;
    bool weighted = field->shape.weighted;
    real limit = summed_squares(field, square(field->model.mu));
    real fidelity = (real)(field->model.alpha / 2 / channels / square(field->scale));
    struct cursor row = cursor_on_row(field, y, channels, weighted);
    for (size_t i = 0; i < cells.count; i++) {
        size_t cell = cells.list[i];
        struct cursor at = cursor_at(row, cell, 0, channels, weighted);
        struct links inner = field_inner_links(field, y, cell), open = *at.links;
        vec sum = {0};
        for (int parity = 0; parity < 2; parity++) {
            unsigned counted =
                lanes_before(columns.to, cell, parity) & ~lanes_before(columns.from, cell, parity);
            for (int lane = 0; lane < HALF_CELL; lane += LANES) {
                struct jumps jumps = jumps_at(&at, parity, lane, channels);
                vec counts = ones_in(gate_of(counted >> lane));
                sum += counts * link_energy(jumps.right, limit, inner.right[parity] >> lane,
                                            open.right[parity] >> lane);
                sum += counts *
                       link_energy(jumps.down, limit, inner.down[parity] >> lane, open.down[parity] >> lane);
                sum += counts * fidelity * misfit_at(&at, parity, lane, channels, weighted);
            }
        }
        for (int lane = 0; lane < LANES; lane++)
            energies[cell] += sum[lane];
    }
}
