#include "signal/trend/profile.h"
#include "base/alloc.h"

#include <math.h>

/* A row's past is the filter's state from all earlier rows, brought to the row's time. The row's future is
 * the state from its own sample and all later ones. Neither state holds the row's breaks. */
struct two_way_filter {
    const struct track *track;
    size_t channels, length;
    void *futures;
    struct state *settled, *past, *broken; /* `settled` is the past of the row after the last break. */
    double *costs;                         /* A break at each row has this cost. */
    bool is_for_slopes;
};

static struct state *future_of(const struct two_way_filter *self, size_t row)
{
    return state_at(self->futures, row, self->channels);
}

static struct link link_before(const struct two_way_filter *self, size_t row)
{
    struct link link = track_link(self->track, row);
    if (self->is_for_slopes)
        link.bend_variance = 0;
    if (self->is_for_slopes && self->track->breaks[row] & KINK)
        link.slope_variance = 0;
    return link;
}

static void observe(const struct two_way_filter *self, struct state *state, size_t row)
{
    state_observe(state, track_sample(self->track, row), self->track->line->weights[row], self->channels);
}

/* The futures of the rows from `first` up to `end` are computed anew. */
static void walk_back(struct two_way_filter *self, size_t first, size_t end)
{
    for (size_t row = end; row-- > first;) {
        struct state *state = future_of(self, row);
        if (row + 1 == self->length) {
            state_start(state, self->track->dynamics.has_slope, self->channels);
        } else {
            struct link link = link_before(self, row + 1);
            link.time = -link.time;
            state_copy(state, future_of(self, row + 1), self->channels);
            state_break(state, self->track->breaks[row + 1]);
            state_cross(state, link, self->channels);
        }
        observe(self, state, row);
    }
}

/* `past` advances from this row to the next. */
static void step_on(const struct two_way_filter *self, struct state *past, size_t row)
{
    state_break(past, self->track->breaks[row]);
    observe(self, past, row);
    if (row + 1 < self->length)
        state_cross(past, link_before(self, row + 1), self->channels);
}

static bool walk_start(struct two_way_filter *self, const struct track *track)
{
    self->track = track;
    self->channels = track->line->channels;
    self->length = track->line->length;
    self->futures = alloc_bulk(self->length + 3, state_size(self->channels));
    self->costs = alloc_bulk(self->length, sizeof *self->costs);
    if (!self->futures || !self->costs)
        return false;
    self->settled = future_of(self, self->length);
    self->past = future_of(self, self->length + 1);
    self->broken = future_of(self, self->length + 2);
    state_start(self->settled, track->dynamics.has_slope, self->channels);
    walk_back(self, 0, self->length);
    return true;
}

static bool walk_end(struct two_way_filter *self)
{
    bool had_room = self->futures && self->costs;
    alloc_free(self->futures);
    alloc_free(self->costs);
    return had_room;
}

static double cost_with(const struct two_way_filter *self, const struct state *past, size_t row,
                        unsigned breaks, double *slopes)
{
    state_copy(self->broken, past, self->channels);
    state_break(self->broken, breaks);
    return state_join(self->broken, future_of(self, row), slopes, self->channels);
}

/* Here the slope wanders once in a link, and not before a kink, so that the slopes at the rows determine the
 * whole fit. */
bool profile_slopes(const struct track *track, double *slopes)
{
    struct two_way_filter walk = {.is_for_slopes = true};
    for (size_t row = 0, length = walk_start(&walk, track) ? walk.length : 0; row < length; row++) {
        cost_with(&walk, walk.settled, row, track->breaks[row], slopes + row * walk.channels);
        step_on(&walk, walk.settled, row);
    }
    return walk_end(&walk);
}

bool profile_cost(const struct track *track, double *cost)
{
    struct two_way_filter walk = {track, track->line->channels, .length = track->line->length};
    struct state *past = alloc_bulk(1, state_size(walk.channels));
    if (!past)
        return false;
    state_start(past, track->dynamics.has_slope, walk.channels);
    for (size_t row = 0; row < walk.length; row++)
        step_on(&walk, past, row);
    *cost = past->cost;
    alloc_free(past);
    return true;
}

/* The break at `row` may move within the rows from `first` up to `end`, which lie between its neighbours. */
struct break_range {
    size_t first, row, end;
};

/* The range's break is removed from the track, and returned. */
static unsigned lift(struct two_way_filter *self, struct break_range range)
{
    unsigned breaks = self->track->breaks[range.row];
    self->track->breaks[range.row] = 0;
    walk_back(self, range.first, range.row);
    return breaks;
}

/* `costs` receives the cost of these breaks at each row of the range. The result is the cheapest row. */
static size_t try_rows(struct two_way_filter *self, struct break_range range, unsigned breaks)
{
    size_t best = range.first;
    state_copy(self->past, self->settled, self->channels);
    for (size_t row = range.first; row < range.end; row++) {
        bool may_break = row == range.row || (row > 0 && self->track->line->weights[row] > 0);
        self->costs[row] = may_break ? cost_with(self, self->past, row, breaks, NULL) : INFINITY;
        best = self->costs[row] < self->costs[best] ? row : best;
        step_on(self, self->past, row);
    }
    return best;
}

static void settle(struct two_way_filter *self, size_t first, size_t end)
{
    for (size_t row = first; row < end; row++)
        step_on(self, self->settled, row);
}

/* The result is the first row of the next range. */
static size_t polish_one(struct two_way_filter *self, struct break_range range, double price, unsigned kinds)
{
    lift(self, range);
    double least = cost_with(self, self->settled, range.first, 0, NULL);
    size_t place = 0;
    unsigned best = 0;
    for (unsigned breaks = JUMP; breaks <= JUMP_AND_KINK; breaks++) {
        if (breaks & ~kinds)
            continue;
        size_t row = try_rows(self, range, breaks);
        double cost = self->costs[row] + price * price_of_breaks(breaks);
        if (cost < least) {
            least = cost;
            place = row;
            best = breaks;
        }
    }
    /* The next range starts after a dropped break too, so that no row is tried more than twice. */
    place = best ? place : range.row;
    self->track->breaks[place] = (uint8_t)best;
    return place + 1;
}

bool profile_polish(const struct track *track, double price, unsigned kinds, const uint8_t *fixed)
{
    struct two_way_filter walk = {0};
    struct break_range range = {.row = walk_start(&walk, track) ? track_next(track, 0, JUMP_AND_KINK)
                                                                : walk.length};
    while (range.row < walk.length) {
        range.end = track_next(track, range.row, JUMP_AND_KINK);
        size_t next = fixed && fixed[range.row] ? range.row + 1 : polish_one(&walk, range, price, kinds);
        settle(&walk, range.first, next);
        range = (struct break_range){next, range.end, 0};
    }
    return walk_end(&walk);
}

/* `settled` advances past the range's break. */
static struct evidence weigh_one(struct two_way_filter *self, struct break_range range, unsigned kind,
                                 double tolerance)
{
    unsigned breaks = lift(self, range);
    struct evidence evidence = {range.row, range.row, range.row, 0};
    size_t best = try_rows(self, range, breaks);
    double limit = self->costs[best] + tolerance;
    for (size_t row = range.first; row < range.end; row++)
        if (self->costs[row] <= limit) {
            evidence.earliest = MIN(evidence.earliest, row);
            evidence.latest = MAX(evidence.latest, row);
        }
    settle(self, range.first, range.row);
    evidence.gain =
        fmax(0, cost_with(self, self->settled, range.row, breaks & ~kind, NULL) - self->costs[range.row]);
    self->track->breaks[range.row] = (uint8_t)breaks;
    settle(self, range.row, range.row + 1);
    return evidence;
}

bool profile_evidence(const struct track *track, unsigned kind, double tolerance, struct evidence *evidence)
{
    struct two_way_filter walk = {0};
    struct break_range range = {.row = walk_start(&walk, track) ? track_next(track, 0, JUMP_AND_KINK)
                                                                : walk.length};
    for (; range.row < walk.length; range = (struct break_range){range.row + 1, range.end, 0}) {
        range.end = track_next(track, range.row, JUMP_AND_KINK);
        if (track->breaks[range.row] & kind)
            *evidence++ = weigh_one(&walk, range, kind, tolerance);
        else
            settle(&walk, range.first, range.row + 1);
    }
    return walk_end(&walk);
}
