/* The largest regions lead: each region joins the nearest leader if the two look alike, and else becomes a
 * leader. Ward's method then merges the leaders down to the number that was asked for. */
#include "regions/palette.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Two colours look alike within the root mean square ALIKE, where black to white is 1, plus ALIKE_DEVIATIONS
 * of the region's own deviation. A thin region is all blends, and so has a large deviation. The constants
 * were set by judgement, between few fills and faithful ones. */
#define ALIKE 0.02
#define ALIKE_DEVIATIONS 1.0

/* REFITS steps of k-means follow Ward's method. */
enum { MOST_LEADERS = 512, REFITS = 4 };

struct palette {
    const struct moments *moments;
    size_t count;
    double *colours, masses[MOST_LEADERS];
};

struct ranked {
    double mass;
    uint32_t label;
};

static int compare_masses(const void *first, const void *second)
{
    const struct ranked *a = first, *b = second;
    return a->mass != b->mass ? (a->mass < b->mass) - (a->mass > b->mass)
                              : (a->label > b->label) - (a->label < b->label);
}

static double *colour_at(const struct palette *self, size_t index)
{
    return self->colours + index * self->moments->channels;
}

static size_t nearest(const struct palette *self, const double *colour, double *least)
{
    size_t best = 0;
    *least = INFINITY;
    for (size_t i = 0; i < self->count; i++) {
        double own = colour_distance(self->moments, colour, colour_at(self, i));
        best = own < *least ? i : best;
        *least = MIN(own, *least);
    }
    return best;
}

static void add_to_mean(struct palette *self, size_t index, const double *colour, double mass)
{
    self->masses[index] += mass;
    for (size_t c = 0; mass > 0 && c < self->moments->channels; c++)
        colour_at(self, index)[c] += mass / self->masses[index] * (colour[c] - colour_at(self, index)[c]);
}

static double reach_of(const struct moments *moments, uint32_t label)
{
    double variance = 0;
    for (size_t c = 0; c < moments->channels; c++)
        variance += moments->variances[label * moments->channels + c] / (double)moments->channels;
    return ALIKE + ALIKE_DEVIATIONS * sqrt(variance);
}

static void follow_leaders(struct palette *self, const struct ranked *order, size_t count, double leniency,
                           uint32_t *choices)
{
    for (const struct ranked *region = order; region < order + count; region++) {
        const double *colour = moments_mean(self->moments, region->label);
        double least;
        size_t index = nearest(self, colour, &least);
        if (self->count < MOST_LEADERS && least > square(leniency * reach_of(self->moments, region->label)))
            memcpy(colour_at(self, index = self->count++), colour, self->moments->channels * sizeof *colour);
        add_to_mean(self, index, colour, region->mass);
        choices[region->label] = (uint32_t)index + 1;
    }
}

static void merge_cheapest(struct palette *self)
{
    size_t kept = 0, absorbed = 1;
    double least = INFINITY;
    for (size_t a = 0; a < self->count; a++)
        for (size_t b = a + 1; b < self->count; b++) {
            double cost = colour_distance(self->moments, colour_at(self, a), colour_at(self, b)) /
                          (1 / self->masses[a] + 1 / self->masses[b]);
            if (cost < least) {
                least = cost;
                kept = a;
                absorbed = b;
            }
        }
    add_to_mean(self, kept, colour_at(self, absorbed), self->masses[absorbed]);
    self->masses[absorbed] = self->masses[--self->count];
    memmove(colour_at(self, absorbed), colour_at(self, self->count),
            self->moments->channels * sizeof(double));
}

/* Takes a step of k-means. A colour that no region takes stays as it is. */
static void refit(struct palette *self, size_t count, uint32_t *choices)
{
    for (size_t label = 1; label <= count; label++)
        choices[label] = (uint32_t)nearest(self, moments_mean(self->moments, label), &(double){0}) + 1;
    memset(self->masses, 0, sizeof self->masses);
    for (size_t label = 1; label <= count; label++)
        add_to_mean(self, choices[label] - 1, moments_mean(self->moments, label),
                    self->moments->masses[label]);
}

static void share(struct palette *self, struct ranked *order, size_t count, size_t most, uint32_t *choices)
{
    /* This factor on the reach leaves more leaders to choose from. */
    const double leniency_before_ward = 0.5;
    for (uint32_t label = 1; label <= count; label++)
        order[label - 1] = (struct ranked){self->moments->masses[label], label};
    qsort(order, count, sizeof *order, compare_masses);
    follow_leaders(self, order, count, most ? leniency_before_ward : 1, choices);
    while (most && self->count > most)
        merge_cheapest(self);
    for (int round = 0; most && round < REFITS; round++)
        refit(self, count, choices);
    for (size_t label = 1; label <= count; label++)
        memcpy(moments_mean(self->moments, label), colour_at(self, choices[label] - 1),
               self->moments->channels * sizeof(double));
}

bool palette_share(struct moments *moments, size_t count, size_t most, uint32_t *choices)
{
    struct arena arena = {0};
    struct palette self = {moments,
                           .colours = arena_take(&arena, MOST_LEADERS, moments->channels * sizeof(double))};
    struct ranked *order = arena_take(&arena, count + 1, sizeof *order);
    choices = choices ? choices : arena_take(&arena, count + 1, sizeof *choices);
    bool has_room = !arena.failed;
    if (has_room)
        share(&self, order, count, most, choices);
    arena_free(&arena);
    return has_room;
}
