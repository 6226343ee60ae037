/* Union-find. Each member points at an earlier one of its set, or at itself if it is the first. */
#pragma once

#include "base/util.h"

#include <stdint.h>

/* Returns the first member of the set, with path halving. */
static inline uint32_t forest_first(uint32_t *earlier, uint32_t member)
{
    while (earlier[member] != member)
        member = earlier[member] = earlier[earlier[member]];
    return member;
}

static inline void forest_join(uint32_t *earlier, uint32_t one, uint32_t other)
{
    uint32_t a = forest_first(earlier, one), b = forest_first(earlier, other);
    earlier[MAX(a, b)] = MIN(a, b);
}
