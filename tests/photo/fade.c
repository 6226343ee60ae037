/* Following a fade whose gain and offset are known. */
#include "support/pictures.h"
#include "video/motion.h"

#include <criterion/criterion.h>

enum { COLUMNS = 6, ROWS = 4, WIDTH = COLUMNS * MOTION_BLOCK, HEIGHT = ROWS * MOTION_BLOCK };

static size_t block_of(size_t pixel)
{
    return pixel / WIDTH / MOTION_BLOCK * COLUMNS + pixel % WIDTH / MOTION_BLOCK;
}

Test(fade, is_not_swayed_by_a_thing_that_appears_in_any_block)
{
    const struct shift still[COLUMNS * ROWS] = {0};
    struct luma last = luma_on(scratch(luma_bytes(WIDTH, HEIGHT), 1), WIDTH, HEIGHT),
                now = luma_on(scratch(luma_bytes(WIDTH, HEIGHT), 1), WIDTH, HEIGHT);
    for (size_t thing = 0; thing < COUNT(still); thing++) {
        for (size_t i = 0; i < (size_t)WIDTH * HEIGHT; i++) {
            last.full[i] = (uint8_t)(10 * block_of(i));
            now.full[i] = (uint8_t)(block_of(i) == thing ? 255 : 8 * block_of(i) + 20);
        }
        float gain = luma_follow_fade(&now, &last, still);
        cr_assert_float_eq(gain, 0.8, 1e-6);
        for (size_t i = 0; i < (size_t)WIDTH * HEIGHT; i++)
            cr_assert_eq(last.full[i], 8 * block_of(i) + 20, "a thing in block %zu", thing);
    }
}
