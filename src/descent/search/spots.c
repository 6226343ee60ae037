/* Costs are in units of one cut link. */
#include "descent/search/spots.h"

#include "base/quad.h"
#include "descent/search/plan.h"
#include "solve/kernels.h"
#include "solve/pixels.h"

/* A spot stops growing at this many pixels. The limit, set by judgement, keeps its list on the stack. */
enum { LARGEST_SPOT = 1024 };

struct member {
    uint32_t x, y;
};

struct band {
    size_t top, bottom, cells;
    uint32_t *misfits; /* A bit is set for each pixel that may still join a spot. */
    uint32_t *inside;  /* A bit is set for each pixel of the current spot. */
    struct tiles *moved;
};

struct spot {
    struct member members[LARGEST_SPOT];
    size_t count;
    quad sum; /* This is the sum of w b. */
    float weight;
};

static const struct {
    int x, y;
} steps[] = {{-1, 0}, {1, 0}, {0, -1}, {0, 1}};

size_t spots_bytes(const struct field *field, size_t rows)
{
    return 2 * rows * field->cells * sizeof(uint32_t);
}

INLINE uint32_t *word_of(const struct band *band, uint32_t *bits, struct member pixel)
{
    return bits + (pixel.y - band->top) * band->cells + pixel.x / CELL;
}

/* The pixel may lie outside the band. */
INLINE bool is_set(const struct band *band, uint32_t *bits, struct member pixel)
{
    return pixel.y >= band->top && pixel.y < band->bottom &&
           *word_of(band, bits, pixel) >> pixel.x % CELL & 1;
}

INLINE void flip(const struct band *band, uint32_t *bits, struct member pixel)
{
    *word_of(band, bits, pixel) ^= 1U << pixel.x % CELL;
}

/* Returns false if the step leaves the picture. */
INLINE bool step_from(const struct pixels *pixels, struct member from, size_t way, struct member *to)
{
    *to = (struct member){from.x + (uint32_t)steps[way].x, from.y + (uint32_t)steps[way].y};
    return to->x < pixels->width && to->y < pixels->height;
}

/* The channels are the lanes. */
INLINE quad colour_at(const struct pixels *pixels, const void *plane, struct member pixel)
{
    quad colour = {0};
    UNROLLED
    for (int c = 0; c < pixels->channels; c++)
        colour[c] = sample_at(pixels, plane, place_at(pixels, pixel.x, pixel.y), c);
    return pixels->unit * colour;
}

INLINE float distance(quad a, quad b)
{
    return quad_sum((a - b) * (a - b));
}

INLINE float penalty(quad a, quad b)
{
    return MIN(distance(a, b), 1);
}

INLINE void join(const struct pixels *pixels, const struct band *band, struct spot *spot, struct member pixel)
{
    float weight = weight_at(pixels, pixel.x, pixel.y);
    flip(band, band->misfits, pixel);
    flip(band, band->inside, pixel);
    spot->members[spot->count++] = pixel;
    spot->sum += weight * colour_at(pixels, pixels->b, pixel);
    spot->weight += weight;
}

/* Takes in each neighbouring misfit whose data is nearer to the spot's mean than to its own x. */
INLINE void grow(const struct pixels *pixels, const struct band *band, struct spot *spot)
{
    for (size_t i = 0; i < spot->count; i++)
        for (size_t way = 0; way < COUNT(steps) && spot->count < LARGEST_SPOT; way++) {
            struct member next;
            if (!step_from(pixels, spot->members[i], way, &next) || !is_set(band, band->misfits, next))
                continue;
            quad data = colour_at(pixels, pixels->b, next);
            if (distance(data, spot->sum / spot->weight) < distance(data, colour_at(pixels, pixels->x, next)))
                join(pixels, band, spot, next);
        }
}

/* Returns how far the energy falls if the spot takes `colour`. */
INLINE float gain_of(const struct pixels *pixels, const struct band *band, const struct spot *spot,
                     quad colour)
{
    float gain = 0;
    for (size_t i = 0; i < spot->count; i++) {
        struct member pixel = spot->members[i], next;
        quad own = colour_at(pixels, pixels->x, pixel), data = colour_at(pixels, pixels->b, pixel);
        gain += pixels->fidelity * weight_at(pixels, pixel.x, pixel.y) *
                (distance(data, own) - distance(data, colour));
        for (size_t way = 0; way < COUNT(steps); way++) {
            if (!step_from(pixels, pixel, way, &next))
                continue;
            quad other = colour_at(pixels, pixels->x, next);
            /* An inner link is met from both ends. */
            gain += is_set(band, band->inside, next)
                        ? penalty(own, other) / 2
                        : penalty(own, other) - NEW_CUT_PRICE * penalty(colour, other);
        }
    }
    return gain;
}

INLINE void try_spot(struct pixels pixels, const struct band *band, struct member seed)
{
    struct spot spot;
    spot.count = 0;
    spot.sum = quad_of(0);
    spot.weight = 0;
    join(&pixels, band, &spot, seed);
    grow(&pixels, band, &spot);
    quad colour = spot.sum / spot.weight;
    bool pays = gain_of(&pixels, band, &spot, colour) > 0;
    for (size_t i = 0; i < spot.count; i++) {
        struct member pixel = spot.members[i];
        flip(band, band->inside, pixel);
        if (!pays)
            continue;
        for (int c = 0; c < pixels.channels; c++)
            put_sample(&pixels, place_at(&pixels, pixel.x, pixel.y), c, colour[c] / pixels.unit);
        tiles_row(band->moved, pixel.y / TILE_ROWS)[pixel.x / CELL] = 1;
    }
}

void spots_run(struct field *field, size_t top, size_t bottom, struct tiles *moved, void *scratch)
{
    size_t words = (bottom - top) * field->cells;
    struct band band = {top, bottom, field->cells, scratch, (uint32_t *)scratch + words, moved};
    memset(band.inside, 0, words * sizeof(uint32_t));
    for (size_t y = top; y < bottom; y++)
        field->kernels->find_misfits(field, y, LEAST_MISFIT * model_kappa(field->model),
                                     band.misfits + (y - top) * field->cells);
    for (size_t word = 0; word < words; word++)
        while (band.misfits[word]) {
            size_t x = word % field->cells * CELL + (size_t)__builtin_ctz(band.misfits[word]);
            WITH_PIXELS(field, try_spot, &band,
                        (struct member){(uint32_t)x, (uint32_t)(top + word / field->cells)});
        }
}
