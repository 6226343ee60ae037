/* Block matching. A block tries no motion, its last motion, its neighbour's, and the best of a search in the
 * reduced pictures, and then walks downhill from the best of those. */
#include "video/motion.h"

#include "base/util.h"

#include <stdlib.h>

/* In reduced pixels: how far the search reaches, and the side of what it compares. */
enum { SEARCH_REACH = 5, SEARCH_WINDOW = 8 };

/* In levels, summed over a block: by which a motion must beat an earlier guess. Noise alone then moves
 * nothing. */
enum { RELUCTANCE = MOTION_BLOCK * MOTION_BLOCK / 4, MOST_STEPS = 8 };

/* In the same unit: a match that spares the search. */
enum { GOOD_ENOUGH = 4 * MOTION_BLOCK * MOTION_BLOCK };

size_t luma_bytes(size_t width, size_t height)
{
    return width * height + (width / MOTION_REDUCTION) * (height / MOTION_REDUCTION);
}

struct luma luma_on(void *memory, size_t width, size_t height)
{
    return (struct luma){width, height, memory, (uint8_t *)memory + width * height};
}

struct taking {
    const struct luma *luma;
    const struct raster *raster;
};

static void take_rows(void *context, size_t reduced_y, void *scratch)
{
    const struct taking *self = context;
    size_t width = self->luma->width, top = reduced_y * MOTION_REDUCTION,
           end = MIN(top + MOTION_REDUCTION, self->luma->height);
    float *row = scratch;
    for (size_t y = top; y < end; y++) {
        uint8_t *restrict full = self->luma->full + y * width;
        raster_get_brightness(self->raster, y, row);
        for (size_t x = 0; x < width; x++)
            full[x] = (uint8_t)CLAMP(UINT8_MAX * row[x] + 0.5F, 0, UINT8_MAX);
    }
    for (size_t x = 0; end - top == MOTION_REDUCTION && x < width / MOTION_REDUCTION; x++) {
        unsigned sum = 0;
        for (size_t y = top; y < end; y++)
            for (size_t i = 0; i < MOTION_REDUCTION; i++)
                sum += self->luma->full[y * width + x * MOTION_REDUCTION + i];
        self->luma->reduced[reduced_y * (width / MOTION_REDUCTION) + x] =
            (uint8_t)(sum / (MOTION_REDUCTION * MOTION_REDUCTION));
    }
}

ths_status luma_take(struct luma *luma, const struct raster *raster, struct job *job)
{
    return rows_run(job, divide_up(luma->height, MOTION_REDUCTION), luma->width * sizeof(float), take_rows,
                    &(struct taking){luma, raster});
}

/* A square of two pictures. It is moved into them where it would stick out. */
struct square {
    const uint8_t *now, *last;
    int width, height, x, y;
};

/* UINT32_MAX if the shifted square has no room. At the rim, both squares slide inwards. */
INLINE uint32_t difference(struct square square, struct shift shift, int side)
{
    int least_x = MAX(0, -shift.x), most_x = square.width - side - MAX(0, shift.x),
        least_y = MAX(0, -shift.y), most_y = square.height - side - MAX(0, shift.y);
    if (least_x > most_x || least_y > most_y)
        return UINT32_MAX;
    ptrdiff_t width = square.width,
              start = CLAMP(square.y, least_y, most_y) * width + CLAMP(square.x, least_x, most_x);
    const uint8_t *now = square.now + start, *last = square.last + start + shift.y * width + shift.x;
    int sum = 0;
    for (int y = 0; y < side; y++, now += width, last += width) {
        _Pragma("GCC unroll 1") /* so that it becomes one instruction */
            for (int x = 0; x < side; x++) sum += abs(now[x] - last[x]);
    }
    return (uint32_t)sum;
}

struct matching {
    const struct luma *now, *last;
    struct shift *shifts;
};

static struct shift search_reduced(const struct matching *self, int x, int y)
{
    struct square square = {self->now->reduced,
                            self->last->reduced,
                            (int)self->now->width / MOTION_REDUCTION,
                            (int)self->now->height / MOTION_REDUCTION,
                            (x + MOTION_BLOCK / 2) / MOTION_REDUCTION - SEARCH_WINDOW / 2,
                            (y + MOTION_BLOCK / 2) / MOTION_REDUCTION - SEARCH_WINDOW / 2};
    struct shift best = {0, 0}, shift;
    uint32_t least = UINT32_MAX;
    for (shift.y = -SEARCH_REACH; shift.y <= SEARCH_REACH; shift.y++)
        for (shift.x = -SEARCH_REACH; shift.x <= SEARCH_REACH; shift.x++) {
            uint32_t cost = difference(square, shift, SEARCH_WINDOW);
            best = cost < least ? shift : best;
            least = MIN(least, cost);
        }
    return (struct shift){MOTION_REDUCTION * best.x, MOTION_REDUCTION * best.y};
}

struct match {
    struct shift shift;
    uint32_t cost;
};

/* Tells whether the guess won. */
static bool try_guess(struct match *best, struct square square, struct shift guess, uint32_t margin)
{
    uint32_t cost = difference(square, guess, MOTION_BLOCK);
    bool wins = cost < best->cost && best->cost - cost > margin;
    if (wins)
        *best = (struct match){guess, cost};
    return wins;
}

static struct match walk_downhill(struct square square, struct shift start)
{
    struct match best = {start, difference(square, start, MOTION_BLOCK)};
    bool has_moved = true;
    for (int step = 0; has_moved && step < MOST_STEPS; step++) {
        struct shift from = best.shift;
        has_moved = false;
        for (int side = -1; side <= 1; side += 2) {
            has_moved |= try_guess(&best, square, (struct shift){from.x + side, from.y}, 0);
            has_moved |= try_guess(&best, square, (struct shift){from.x, from.y + side}, 0);
        }
    }
    return best;
}

static void match_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct matching *self = context;
    size_t columns = divide_up(self->now->width, MOTION_BLOCK);
    struct shift *shifts = self->shifts + row * columns;
    for (size_t column = 0; column < columns; column++) {
        struct square square = {self->now->full,        self->last->full,           (int)self->now->width,
                                (int)self->now->height, (int)column * MOTION_BLOCK, (int)row * MOTION_BLOCK};
        struct match best = {{0, 0}, UINT32_MAX};
        try_guess(&best, square, shifts[column ? column - 1 : 0], 0);
        try_guess(&best, square, shifts[column], RELUCTANCE);
        try_guess(&best, square, (struct shift){0, 0}, RELUCTANCE);
        try_guess(&best, square, walk_downhill(square, best.shift).shift, RELUCTANCE);
        if (best.cost > GOOD_ENOUGH)
            try_guess(&best, square, walk_downhill(square, search_reduced(self, square.x, square.y)).shift,
                      RELUCTANCE);
        shifts[column] = best.shift;
    }
}

ths_status motion_find(const struct luma *now, const struct luma *last, struct shift *shifts, struct job *job)
{
    return rows_run(job, divide_up(now->height, MOTION_BLOCK), 0, match_row,
                    &(struct matching){now, last, shifts});
}
