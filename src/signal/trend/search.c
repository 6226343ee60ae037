/* The search is dynamic programming over the last break, with a Kalman filter for each candidate. Every row
 * adds a candidate of each kind, which breaks from the cheapest. Few can be ruled out, so only the cheapest
 * of each age is kept. That leaves about log n candidates, and profile_polish later moves a break that is a
 * little off. */
#include "signal/trend/search.h"
#include "base/alloc.h"

#include <math.h>

/* A break is coded as its row, followed by two bits for its kind. The code 0 means no break. */
enum { KIND_BITS = 2, KINDS = 1 << KIND_BITS, MOST_CANDIDATES = 3 * 2 * 64 + 8 };

/* A track of more rows than this is searched in bins. The limit bounds the time, and was set by judgement. */
enum { MOST_ROWS = 1 << 16 };

struct beam {
    size_t count, best;
    size_t last_breaks[MOST_CANDIDATES];
    void *states;
    size_t *origins; /* A break at each row follows the break with this code. */
};

INLINE void add_candidates(struct beam *self, struct break_search search, size_t row, size_t channels)
{
    self->origins[row] = self->last_breaks[self->best];
    for (unsigned kind = JUMP; kind <= JUMP_AND_KINK; kind++) {
        if (kind & ~search.kinds || self->count == MOST_CANDIDATES)
            continue;
        struct state *state = state_at(self->states, self->count, channels);
        state_copy(state, state_at(self->states, self->best, channels), channels);
        state_break(state, kind);
        state->cost += search.price * price_of_breaks(kind);
        self->last_breaks[self->count++] = row << KIND_BITS | kind;
    }
}

/* Two breaks are of one age if they lie in one cell, whose size is the power of two between a quarter and
 * half of the younger's age. */
INLINE bool are_of_one_age(size_t older, size_t younger, size_t row)
{
    size_t start = younger >> KIND_BITS, differing = (older >> KIND_BITS) ^ start;
    return differing < (row - start) / 2 && differing < ((row - start) / 2 & ~differing);
}

/* Thinning keeps the cheapest candidate of each kind and age, unless that costs over two breaks more than the
 * best. */
INLINE void thin(struct beam *self, struct break_search search, size_t row, size_t channels)
{
    double limit = state_at(self->states, self->best, channels)->cost + 2 * search.price;
    size_t kept = 0, last_of_kind[KINDS] = {SIZE_MAX, SIZE_MAX, SIZE_MAX, SIZE_MAX}, best = self->best;
    for (size_t i = 0; i < self->count; i++) {
        const struct state *state = state_at(self->states, i, channels);
        size_t *last = &last_of_kind[self->last_breaks[i] % KINDS];
        bool has_rival =
            *last != SIZE_MAX && are_of_one_age(self->last_breaks[*last], self->last_breaks[i], row);
        if (state->cost > limit ||
            (has_rival && state->cost >= state_at(self->states, *last, channels)->cost))
            continue;
        *last = has_rival ? *last : kept++;
        self->best = i == best ? *last : self->best;
        self->last_breaks[*last] = self->last_breaks[i];
        if (*last != i)
            state_copy(state_at(self->states, *last, channels), state, channels);
    }
    self->count = kept;
}

INLINE void take_row(struct beam *self, const struct track *track, struct break_search search, size_t row,
                     size_t channels)
{
    struct link link = track_link(track, row);
    unsigned given = search.keeps_breaks ? track->breaks[row] : 0;
    double weight = track->line->weights[row], least = INFINITY;
    for (size_t i = 0; i < self->count; i++) {
        state_cross(state_at(self->states, i, channels), link, channels);
        state_break(state_at(self->states, i, channels), given);
    }
    if (!(weight > 0))
        return;
    add_candidates(self, search, row, channels);
    for (size_t i = 0; i < self->count; i++) {
        struct state *state = state_at(self->states, i, channels);
        state_observe(state, track_sample(track, row), weight, channels);
        if (state->cost < least) {
            least = state->cost;
            self->best = i;
        }
    }
    if (self->count > 2 * KINDS && (row % 2 == 0 || self->count > MOST_CANDIDATES / 2))
        thin(self, search, row, channels);
}

static void run_beam(struct beam *self, const struct track *track, struct break_search search)
{
    const struct line *line = track->line;
    state_start(self->states, track->dynamics.has_slope, line->channels);
    state_observe(self->states, line->samples, line->weights[0], line->channels);
    for (size_t row = 1; row < line->length; row++)
        if (line->channels == 1)
            take_row(self, track, search, row, 1);
        else
            take_row(self, track, search, row, line->channels);
    if (!search.keeps_breaks)
        memset(track->breaks, 0, line->length);
    for (size_t code = self->last_breaks[self->best]; code; code = self->origins[code >> KIND_BITS])
        track->breaks[code >> KIND_BITS] |= code % KINDS;
}

static bool search_rows(const struct track *track, struct break_search search)
{
    struct beam beam = {.count = 1,
                        .states = alloc_bulk(MOST_CANDIDATES, state_size(track->line->channels)),
                        .origins = alloc_bulk(track->line->length, sizeof(size_t))};
    bool has_room = beam.states && beam.origins;
    if (has_room)
        run_beam(&beam, track, search);
    alloc_free(beam.states);
    alloc_free(beam.origins);
    return has_room;
}

/* Bins form a shorter track, each of whose samples is the mean of some rows. */
struct bins {
    size_t rows_a_bin;
    struct line line;
    struct track track; /* A bin has the breaks of all its rows. */
    struct arena arena;
};

/* The result is false if memory runs out. The caller frees the arena in any case. */
static bool bins_make(struct bins *bins, const struct track *track, size_t rows_a_bin)
{
    const struct line *line = track->line;
    size_t count = divide_up(line->length, rows_a_bin), channels = line->channels;
    *bins = (struct bins){.rows_a_bin = rows_a_bin};
    double *samples = arena_take(&bins->arena, count, channels * sizeof(double)),
           *weights = arena_take(&bins->arena, count, sizeof(double)),
           *links = arena_take(&bins->arena, count, sizeof(double)),
           *times = arena_take(&bins->arena, count, sizeof(double));
    bins->line = (struct line){count, channels, samples, weights, .links = links};
    bins->track = (struct track){&bins->line, times, track->dynamics, arena_take(&bins->arena, count, 1)};
    if (bins->arena.failed)
        return false;
    for (size_t row = 0; row < line->length; row++) {
        size_t bin = row / rows_a_bin;
        weights[bin] += line->weights[row];
        double share = weights[bin] > 0 ? line->weights[row] / weights[bin] : 1;
        for (size_t c = 0; c < channels; c++)
            samples[bin * channels + c] +=
                share * (track_sample(track, row)[c] - samples[bin * channels + c]);
        times[bin] += share * (series_time(track->times, row) - times[bin]);
        links[bin] += line->links ? 1 / line->links[row] : 1;
        bins->track.breaks[bin] |= track->breaks[row];
    }
    for (size_t bin = 0; bin < count; bin++)
        links[bin] = 1 / links[bin];
    return true;
}

/* Each bin's breaks go to its first row with weight. With `keeps_breaks`, a bin whose rows already have a
 * break adds none. */
static void bins_hand_back(const struct bins *bins, const struct track *track, bool keeps_breaks)
{
    const struct line *line = track->line;
    if (!keeps_breaks)
        memset(track->breaks, 0, line->length);
    for (size_t bin = 0; bin < bins->line.length; bin++) {
        size_t first = bin * bins->rows_a_bin, end = MIN(first + bins->rows_a_bin, line->length);
        unsigned breaks = bins->track.breaks[bin];
        for (size_t row = first; breaks && row < end; row++)
            breaks = track->breaks[row] ? 0 : breaks;
        while (first + 1 < end && !(line->weights[first] > 0))
            first++;
        track->breaks[first] |= (uint8_t)breaks;
    }
}

bool search_breaks(const struct track *track, struct break_search search)
{
    if (track->line->length <= MOST_ROWS)
        return search_rows(track, search);
    struct bins bins;
    bool has_room = bins_make(&bins, track, divide_up(track->line->length, MOST_ROWS)) &&
                    search_rows(&bins.track, search);
    if (has_room)
        bins_hand_back(&bins, track, search.keeps_breaks);
    arena_free(&bins.arena);
    return has_room;
}
