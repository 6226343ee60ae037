#include "base/spares.h"

#include <criterion/criterion.h>
#include <malloc.h>

enum { SIZE = 64 << 20 };

/* glibc maps blocks of this size one by one. */
static size_t blocks_held(void)
{
    return mallinfo2().hblkhd / SIZE;
}

Test(spares, a_block_serves_the_next_request_of_its_size)
{
    spares_allow((size_t)2 * SIZE);
    char *first = spares_take(SIZE);
    first[SIZE - 1] = 'x';
    spares_give(first, SIZE);
    char *other = spares_take(SIZE + 1), *again = spares_take(SIZE), *third = spares_take(SIZE);
    cr_expect(again == first && again[SIZE - 1] == 'x');
    cr_expect(other != first && third != first);
    free(other);
    free(again);
    free(third);
}

Test(spares, no_more_lies_idle_than_is_allowed)
{
    void *first = spares_take(SIZE);
    bool can_count = blocks_held() == 1;
    spares_give(first, SIZE);
    if (!can_count)
        cr_skip_test("another allocator is in use");
    cr_expect_eq(blocks_held(), 0, "nothing is kept at first");
    void *blocks[] = {spares_take(SIZE), spares_take(SIZE), spares_take(SIZE)};
    spares_allow((size_t)2 * SIZE);
    for (int i = 0; i < 3; i++)
        spares_give(blocks[i], SIZE);
    cr_expect_eq(blocks_held(), 2);
    spares_allow(SIZE);
    cr_expect_eq(blocks_held(), 1);
    spares_allow(0);
    cr_expect_eq(blocks_held(), 0);
}
