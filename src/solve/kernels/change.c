/* One build of the half sweep in a window; see sweeps/window.h. The build system sets KERNEL, REAL_BITS and
 * the instruction set. */
#include "base/view.h"
#include "solve/kernels/number.h"

_Static_assert(LANES <= HALF_CELL && (int)ONE == GAIN_ONE, "a vector is part of a half cell, in fixed point");

/* These point at the changes of a half row, and of its pixels' neighbours. The right ones follow the left
 * ones. */
struct lines {
    number *own;
    const number *left, *up, *down;
    ptrdiff_t pitch;
};

/* Returns the pull plus the changes of each pixel's linked neighbours. `open` is read only if `is_cut`. */
INLINE vec sum_at(struct lines lines, ptrdiff_t at, vec pull, bool is_cut, const struct couplings *open,
                  int lane)
{
    vec left = load(lines.left + at), right = load(lines.left + at + 1);
    vec up = load(lines.up + at), down = load(lines.down + at);
    if (is_cut) {
        left &= load(open->left + lane);
        right &= load(open->right + lane);
        up &= load(open->up + lane);
        down &= load(open->down + lane);
    }
    return plus(plus(plus(left, right), plus(up, down)), pull);
}

/* e <- value + (factor - 1) (value - e), where `value` is Gauss-Seidel's. */
INLINE void relax_half_cell(struct lines lines, struct half_row half, size_t i, bool is_cut, vec excess,
                            int channels)
{
    const struct couplings *open = half.couplings + i;
    const number *pulls = half.pulls + i * (size_t)channels * HALF_CELL;
    UNROLLED
    for (int lane = 0; lane < HALF_CELL; lane += LANES) {
        ptrdiff_t start = (ptrdiff_t)half.cells[i] * HALF_CELL + lane;
        vec gain = is_cut ? load(open->gain + lane) : splat(half.uncut_gain), relaxed[MAX_CHANNELS];
        UNROLLED
        for (int c = 0; c < channels; c++) {
            ptrdiff_t at = start + c * lines.pitch;
            vec value =
                times(gain, sum_at(lines, at, load(pulls + c * HALF_CELL + lane), is_cut, open, lane));
            relaxed[c] = plus(value, times(excess, minus(value, load(lines.own + at))));
        }
        UNROLLED
        for (int c = 0; c < channels; c++)
            store(lines.own + start + c * lines.pitch, relaxed[c]);
    }
}

INLINE void relax_half_row(struct half_row half, struct lines lines, float factor, int channels)
{
    vec excess = splat(to_number(ONE * (factor - 1)));
    for (size_t i = 0; i < half.uncut; i++)
        relax_half_cell(lines, half, i, false, excess, channels);
    for (size_t i = half.uncut; i < half.count; i++)
        relax_half_cell(lines, half, i, true, excess, channels);
}

change_kernel KERNEL;

void KERNEL(const struct change_window *window, ptrdiff_t y, int parity, float factor, int channels)
{
    const struct half_row *half = window_half(window, y, parity);
    struct lines lines = {.own = half->changes,
                          .left = window_half(window, y, !parity)->changes - !parity,
                          .up = window_half(window, y - 1, parity)->changes,
                          .down = window_half(window, y + 1, parity)->changes,
                          .pitch = (ptrdiff_t)half->pitch};
    FOR_CHANNELS(channels, relax_half_row, *half, lines, factor);
}
