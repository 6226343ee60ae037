#include "base/spares.h"

#include "base/alloc.h"

#include <stdatomic.h>

/* malloc itself reuses blocks of under LEAST_BYTES. */
enum { LEAST_BYTES = 1 << 20, MOST_SPARES = 256 };

struct spare {
    void *block;
    size_t bytes;
};

static struct {
    atomic_flag lock;
    struct spare all[MOST_SPARES];
    size_t count, idle_bytes;
    atomic_size_t allowed_bytes;
} spares = {.lock = ATOMIC_FLAG_INIT};

/* The lock is held for a few instructions, and never while memory is freed. It is never taken unless spares
 * are allowed, so a caller of the library may fork at any time. */
static void lock(void)
{
    while (atomic_flag_test_and_set(&spares.lock))
        continue;
}

static void unlock(void)
{
    atomic_flag_clear(&spares.lock);
}

static struct spare remove_spare(size_t index)
{
    struct spare spare = spares.all[index];
    spares.idle_bytes -= spare.bytes;
    spares.all[index] = spares.all[--spares.count];
    return spare;
}

void *spares_take(size_t bytes)
{
    if (spares.allowed_bytes == 0)
        return alloc_bulk(bytes, 1);
    void *block = NULL;
    lock();
    for (size_t i = 0; !block && i < spares.count; i++)
        if (spares.all[i].bytes == bytes)
            block = remove_spare(i).block;
    unlock();
    return block ? block : alloc_bulk(bytes, 1);
}

static bool keep(struct spare spare)
{
    lock();
    bool has_room = spares.count < MOST_SPARES && spares.idle_bytes + spare.bytes <= spares.allowed_bytes;
    if (has_room) {
        spares.all[spares.count++] = spare;
        spares.idle_bytes += spare.bytes;
    }
    unlock();
    return has_room;
}

void spares_give(void *block, size_t bytes)
{
    bool is_wanted = block && bytes >= LEAST_BYTES && bytes <= spares.allowed_bytes;
    if (!is_wanted || !keep((struct spare){block, bytes}))
        alloc_free(block);
}

void spares_allow(size_t bytes)
{
    struct spare surplus;
    do {
        lock();
        spares.allowed_bytes = bytes;
        surplus = spares.idle_bytes > bytes ? remove_spare(0) : (struct spare){0};
        unlock();
        alloc_free(surplus.block);
    } while (surplus.bytes);
}
