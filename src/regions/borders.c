#include "regions/borders.h"

#include "base/alloc.h"
#include "base/util.h"

bool borders_init(struct borders *graph, size_t regions)
{
    graph->bucket_count = 3 * regions + 1;
    graph->firsts = alloc_zeroed(regions + 1, sizeof *graph->firsts);
    graph->buckets = alloc_zeroed(graph->bucket_count, sizeof *graph->buckets);
    return graph->firsts && graph->buckets &&
           list_reserve(&graph->all, graph->bucket_count, sizeof(struct border)) &&
           list_append(&graph->all, &(struct border){0}, 1, sizeof(struct border));
}

void borders_free(struct borders *graph)
{
    list_free(&graph->all);
    alloc_free(graph->firsts);
    alloc_free(graph->buckets);
    alloc_free(graph->heap);
}

/* Returns the entry of a hash chain that holds the border between two regions, or else the 0 at the chain's
 * end. */
static uint32_t *entry_for(const struct borders *graph, uint32_t one, uint32_t other)
{
    uint64_t key = (uint64_t)MIN(one, other) << 32 | MAX(one, other);
    uint32_t *entry = graph->buckets + (key * 0x9E3779B97F4A7C15U >> 24) % graph->bucket_count;
    while (*entry) {
        struct border *border = border_at(graph, *entry);
        if ((border->sides[0] == one && border->sides[1] == other) ||
            (border->sides[0] == other && border->sides[1] == one))
            break;
        entry = &border->next_in_bucket;
    }
    return entry;
}

static void attach(struct borders *graph, uint32_t number, int side, uint32_t region)
{
    struct border *border = border_at(graph, number);
    border->sides[side] = region;
    border->next[side] = graph->firsts[region];
    graph->firsts[region] = number;
}

bool borders_add_link(struct borders *graph, uint32_t one, uint32_t other, double length, double sharpness)
{
    if (!list_reserve(&graph->all, 1, sizeof(struct border)))
        return false;
    uint32_t *entry = entry_for(graph, one, other);
    if (!*entry) {
        *entry = (uint32_t)graph->all.count++;
        *border_at(graph, *entry) = (struct border){0};
        attach(graph, *entry, 0, one);
        attach(graph, *entry, 1, other);
    }
    border_at(graph, *entry)->length += length;
    border_at(graph, *entry)->sharpness += sharpness;
    return true;
}

static void put(struct borders *graph, size_t place, uint32_t number)
{
    graph->heap[place] = number;
    border_at(graph, number)->place = (uint32_t)place;
}

bool borders_queue(struct borders *graph)
{
    graph->heap = alloc_zeroed(graph->all.count, sizeof *graph->heap);
    for (uint32_t number = 1; graph->heap && number < graph->all.count; number++)
        put(graph, ++graph->waiting, number);
    return graph->heap;
}

static double cost_at(const struct borders *graph, size_t place)
{
    return border_at(graph, graph->heap[place])->cost;
}

void borders_set_cost(struct borders *graph, uint32_t number, double cost)
{
    size_t place = border_at(graph, number)->place;
    for (; place > 1 && cost < cost_at(graph, place / 2); place /= 2)
        put(graph, place, graph->heap[place / 2]);
    for (size_t child; (child = 2 * place) <= graph->waiting; place = child) {
        child += child < graph->waiting && cost_at(graph, child + 1) < cost_at(graph, child);
        if (!(cost_at(graph, child) < cost))
            break;
        put(graph, place, graph->heap[child]);
    }
    border_at(graph, number)->cost = cost;
    put(graph, place, number);
}

/* Takes a border off the heap. The border keeps its sides, so that their lists can pass over it. */
static void retire(struct borders *graph, struct border *border)
{
    uint32_t last = graph->heap[graph->waiting--];
    if (border->place <= graph->waiting) {
        put(graph, border->place, last);
        borders_set_cost(graph, last, border_at(graph, last)->cost);
    }
    border->place = 0;
}

void borders_visit(struct borders *graph, uint32_t region, border_visitor *visit, void *context)
{
    for (uint32_t *entry = &graph->firsts[region]; *entry;) {
        struct border *border = border_at(graph, *entry);
        uint32_t *next = &border->next[border->sides[1] == region];
        if (border->place) {
            visit(context, *entry);
            entry = next;
        } else {
            *entry = *next;
        }
    }
}

/* Moves one side of a border to `kept`. Returns the resulting border, or 0 if the border lay between the
 * merged regions. */
static uint32_t hand_over(struct borders *graph, uint32_t number, int side, uint32_t kept)
{
    struct border *border = border_at(graph, number);
    uint32_t neighbour = border->sides[!side];
    *entry_for(graph, border->sides[side], neighbour) = border->next_in_bucket;
    border->next_in_bucket = 0;
    uint32_t *entry = entry_for(graph, kept, neighbour);
    if (neighbour != kept && !*entry) {
        attach(graph, number, side, kept);
        return *entry = number;
    }
    retire(graph, border);
    if (*entry) {
        border_at(graph, *entry)->length += border->length;
        border_at(graph, *entry)->sharpness += border->sharpness;
    }
    return *entry;
}

void borders_merge(struct borders *graph, uint32_t kept, uint32_t absorbed, border_visitor *visit,
                   void *context)
{
    for (uint32_t number = graph->firsts[absorbed], next; number; number = next) {
        const struct border *border = border_at(graph, number);
        int side = border->sides[1] == absorbed;
        next = border->next[side];
        uint32_t heir = border->place ? hand_over(graph, number, side, kept) : 0;
        if (heir)
            visit(context, heir);
    }
}
