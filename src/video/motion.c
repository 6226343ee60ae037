/* Motion is found by block matching. A block tries no motion, its last motion, its neighbour's, and the best
 * of a search in the reduced pictures, and then walks downhill from the best of those. */
#include "video/motion.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>

/* The constants were set by judgement, between the time and the motion that is followed. A level is 1 / 255
 * of white. The search's reach, and the side of the window that it compares, are in reduced pixels. */
enum { SEARCH_REACH = 5, SEARCH_WINDOW = 8 };

/* A motion must beat an earlier guess by SWITCH_MARGIN, in levels summed over a block, so that noise alone
 * moves nothing. A walk downhill has at most MOST_STEPS steps. */
enum { SWITCH_MARGIN = MOTION_BLOCK * MOTION_BLOCK / 4, MOST_STEPS = 8 };

/* A match within this sum of levels spares the search. */
enum { GOOD_ENOUGH = 4 * MOTION_BLOCK * MOTION_BLOCK };

size_t motion_blocks(size_t width, size_t height)
{
    return divide_up(width, MOTION_BLOCK) * divide_up(height, MOTION_BLOCK);
}

size_t luma_bytes(size_t width, size_t height)
{
    return width * height + (width / MOTION_REDUCTION) * (height / MOTION_REDUCTION);
}

struct luma luma_on(void *memory, size_t width, size_t height)
{
    return (struct luma){width, height, memory, (uint8_t *)memory + width * height};
}

struct luma_reading {
    const struct luma *luma;
    const struct raster *raster;
};

static void to_bytes(const float *row, uint8_t *restrict bytes, size_t width)
{
    for (size_t x = 0; x < width; x++) {
        float level = UINT8_MAX * row[x] + 0.5F, above = level > 0 ? level : 0;
        bytes[x] = (uint8_t)(int32_t)(above < UINT8_MAX ? above : UINT8_MAX);
    }
}

/* `sums` has room for a row. */
static void reduce(const uint8_t *rows, size_t width, uint16_t *restrict sums, uint8_t *restrict reduced)
{
    for (size_t x = 0; x < width; x++)
        sums[x] = (uint16_t)(rows[x] + rows[width + x] + rows[2 * width + x] + rows[3 * width + x]);
    for (size_t x = 0; x < width / MOTION_REDUCTION; x++, sums += MOTION_REDUCTION)
        reduced[x] =
            (uint8_t)((sums[0] + sums[1] + sums[2] + sums[3]) / (MOTION_REDUCTION * MOTION_REDUCTION));
}

static void take_rows(void *context, size_t reduced_y, void *scratch)
{
    _Static_assert(MOTION_REDUCTION == 4, "reduce adds four rows and four columns");
    const struct luma_reading *self = context;
    const struct luma *luma = self->luma;
    size_t width = luma->width, top = reduced_y * MOTION_REDUCTION,
           end = MIN(top + MOTION_REDUCTION, luma->height);
    for (size_t y = top; y < end; y++) {
        bool is_grey = self->raster->channels == 1;
        if (!is_grey)
            raster_get_brightness(self->raster, y, scratch);
        to_bytes(is_grey ? raster_row(self->raster, 0, y) : scratch, luma->full + y * width, width);
    }
    if (end - top == MOTION_REDUCTION)
        reduce(luma->full + top * width, width, scratch,
               luma->reduced + reduced_y * (width / MOTION_REDUCTION));
}

ths_status luma_take(struct luma *luma, const struct raster *raster, struct job *job)
{
    return rows_run(job, divide_up(luma->height, MOTION_REDUCTION), luma->width * sizeof(float), take_rows,
                    &(struct luma_reading){luma, raster});
}

/* A square is compared between two pictures, and is moved inside them where it would stick out. */
struct square {
    const uint8_t *now, *last;
    int width, height, x, y;
};

/* Returns the sum of absolute differences, or UINT32_MAX if the shifted square has no room. At the rim, both
 * squares slide inwards. */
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
        _Pragma("GCC unroll 1") /* The rolled loop compiles to one instruction. */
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
        try_guess(&best, square, shifts[column], SWITCH_MARGIN);
        try_guess(&best, square, (struct shift){0, 0}, SWITCH_MARGIN);
        try_guess(&best, square, walk_downhill(square, best.shift).shift, SWITCH_MARGIN);
        if (best.cost > GOOD_ENOUGH)
            try_guess(&best, square, walk_downhill(square, search_reduced(self, square.x, square.y)).shift,
                      SWITCH_MARGIN);
        shifts[column] = best.shift;
    }
}

ths_status motion_find(const struct luma *now, const struct luma *last, struct shift *shifts, struct job *job)
{
    return rows_run(job, divide_up(now->height, MOTION_BLOCK), 0, match_row,
                    &(struct matching){now, last, shifts});
}

/* Returns the mean level of a shifted block, which is moved inside the picture. */
static double block_mean(const struct luma *luma, size_t block, struct shift shift)
{
    size_t columns = divide_up(luma->width, MOTION_BLOCK);
    int left = CLAMP((int)(block % columns * MOTION_BLOCK) + shift.x, 0, (int)luma->width - MOTION_BLOCK);
    int top = CLAMP((int)(block / columns * MOTION_BLOCK) + shift.y, 0, (int)luma->height - MOTION_BLOCK);
    unsigned sum = 0;
    for (int y = top; y < top + MOTION_BLOCK; y++)
        for (int x = left; x < left + MOTION_BLOCK; x++)
            sum += luma->full[(size_t)y * luma->width + (size_t)x];
    return (double)sum / (MOTION_BLOCK * MOTION_BLOCK);
}

/* Returns the Theil-Sen slope: the median over pairs of blocks, which a moving object does not sway. A gain
 * beyond a factor of 2 is no fade, and counts as 1. */
static double gain_between(const struct luma *now, const struct luma *last, const struct shift *shifts)
{
    enum { PAIRS = 128, LEAST_PAIRS = 16, LEAST_LEVELS_APART = 8 };
    size_t blocks = motion_blocks(now->width, now->height), count = 0;
    double slopes[PAIRS];
    uint64_t seed = 1;
    for (size_t pair = 0; pair < PAIRS; pair++) {
        size_t one = random_bits(&seed) % blocks, other = random_bits(&seed) % blocks;
        double before = block_mean(last, one, shifts[one]) - block_mean(last, other, shifts[other]);
        double after =
            block_mean(now, one, (struct shift){0, 0}) - block_mean(now, other, (struct shift){0, 0});
        if (fabs(before) >= LEAST_LEVELS_APART)
            slopes[count++] = after / before;
    }
    double gain = count >= LEAST_PAIRS ? select_rank(slopes, count, count / 2) : 1;
    return gain >= 0.5 && gain <= 2 ? gain : 1;
}

static double offset_between(const struct luma *now, const struct luma *last, const struct shift *shifts,
                             double gain)
{
    enum { SAMPLES = 127 };
    size_t blocks = motion_blocks(now->width, now->height);
    double offsets[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        size_t block = i * blocks / SAMPLES;
        offsets[i] =
            block_mean(now, block, (struct shift){0, 0}) - gain * block_mean(last, block, shifts[block]);
    }
    return select_rank(offsets, SAMPLES, SAMPLES / 2);
}

float luma_follow_fade(const struct luma *now, const struct luma *last, const struct shift *shifts)
{
    if (MIN(now->width, now->height) < MOTION_BLOCK)
        return 1;
    double gain = gain_between(now, last, shifts), offset = offset_between(now, last, shifts, gain);
    uint8_t faded[UINT8_MAX + 1];
    bool changes = false;
    for (int level = 0; level <= UINT8_MAX; level++) {
        faded[level] = (uint8_t)CLAMP(gain * level + offset + 0.5, 0, UINT8_MAX);
        changes |= abs(faded[level] - level) > 1;
    }
    for (size_t i = 0, count = luma_bytes(last->width, last->height); changes && i < count; i++)
        last->full[i] = faded[last->full[i]];
    return (float)gain;
}
