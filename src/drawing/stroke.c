#include "drawing/stroke.h"

#include "base/util.h"

#include <string.h>

/* The constants were set by judgement, between sharp corners and smooth curves. Points lie about a pixel
 * apart, and angles are in radians. A turn is measured over the reach: LEAST_REACH points, plus
 * REACH_A_TOLERANCE for each pixel of tolerance. */
#define LEAST_REACH 3.5
#define REACH_A_TOLERANCE 2
/* A corner turns by at least LEAST_TURN within the reach. Within twice the reach it turns by at most
 * MOST_FURTHER_TURN times as much, where an arc turns twice as much. A turn of SURE_TURN is always a
 * corner. */
#define LEAST_TURN (PI * 35 / 180)
#define MOST_FURTHER_TURN 1.4
#define SURE_TURN (PI * 80 / 180)
/* A corner moves to where its legs meet if the sine of their angle is at least LEAST_SINE, and the move is at
 * most MOST_MOVE / sine pixels. */
#define LEAST_SINE 0.2
#define MOST_MOVE 1.2
/* A loop gets at most one pixel of tolerance for this many points, so that a dot stays round. */
#define POINTS_A_TOLERANCE 30

struct stroke_fitting {
    struct stroke stroke;
    ptrdiff_t reach; /* The reach is in points. */
    bool *is_corner;
    struct point *spare;
    double *parameters;
};

/* A closed stroke goes round, and an open one stays at its ends. */
static size_t index_of(const struct stroke *stroke, ptrdiff_t place)
{
    ptrdiff_t count = (ptrdiff_t)stroke->count;
    return (size_t)(stroke->is_closed ? (place % count + count) % count : CLAMP(place, 0, count - 1));
}

static struct point point_at(const struct stroke *stroke, ptrdiff_t place)
{
    return stroke->points[index_of(stroke, place)];
}

static double turn_at(const struct stroke *stroke, ptrdiff_t place, ptrdiff_t reach)
{
    struct point here = point_at(stroke, place);
    struct point in = point_minus(here, point_at(stroke, place - reach)),
                 out = point_minus(point_at(stroke, place + reach), here);
    return fabs(atan2(point_cross(in, out), point_dot(in, out)));
}

static bool is_corner(const struct stroke_fitting *self, ptrdiff_t place, const double *turns)
{
    const struct stroke *stroke = &self->stroke;
    double turn = turns[place];
    if (turn < LEAST_TURN ||
        (turn < SURE_TURN && turn_at(stroke, place, 2 * self->reach) > MOST_FURTHER_TURN * turn))
        return false;
    for (ptrdiff_t distance = 1; distance < self->reach; distance++)
        if (turns[index_of(stroke, place - distance)] >= turn ||
            turns[index_of(stroke, place + distance)] > turn)
            return false;
    return true;
}

/* A stroke of at most three reaches has no corners between its ends. */
static void find_corners(struct stroke_fitting *self)
{
    ptrdiff_t count = (ptrdiff_t)self->stroke.count, margin = self->stroke.is_closed ? 0 : self->reach - 1;
    double *turns = self->parameters;
    for (ptrdiff_t place = 0; place < count; place++)
        turns[place] = turn_at(&self->stroke, place, self->reach);
    for (ptrdiff_t place = margin; count > 3 * self->reach && place < count - margin; place++)
        self->is_corner[place] = is_corner(self, place, turns);
    if (!self->stroke.is_closed)
        self->is_corner[0] = self->is_corner[count - 1] = true;
}

/* A leg is the line that leads into a corner from the side -1 or 1. It is taken from the second point beside
 * the corner, over up to twice the reach, and stops short of the next corner. */
struct leg {
    struct point near, direction;
};

static struct leg leg_of(const struct stroke_fitting *self, ptrdiff_t corner, ptrdiff_t side)
{
    ptrdiff_t far = 2;
    while (far < 2 * self->reach && !self->is_corner[index_of(&self->stroke, corner + side * (far + 2))])
        far++;
    struct point near = point_at(&self->stroke, corner + 2 * side);
    return (struct leg){near, point_direction(point_at(&self->stroke, corner + side * far), near)};
}

/* The pixel grid blunts a corner, so the corner is moved to where its legs meet. */
static void sharpen(struct stroke_fitting *self, ptrdiff_t corner)
{
    struct stroke *stroke = &self->stroke;
    struct leg in = leg_of(self, corner, -1), out = leg_of(self, corner, 1);
    double sine = point_cross(in.direction, out.direction);
    if (fabs(sine) < LEAST_SINE)
        return;
    struct point meeting =
        point_plus(in.near, point_cross(point_minus(out.near, in.near), out.direction) / sine, in.direction);
    if (point_distance(meeting, stroke->points[corner]) > MOST_MOVE / fabs(sine))
        return;
    stroke->points[corner] = meeting;
    stroke->points[index_of(stroke, corner - 1)] = point_between(meeting, in.near, 0.5);
    stroke->points[index_of(stroke, corner + 1)] = point_between(meeting, out.near, 0.5);
}

/* A positive share draws each point towards its neighbours. */
static void relax(struct stroke_fitting *self, double share)
{
    struct stroke *stroke = &self->stroke;
    for (ptrdiff_t place = 0; place < (ptrdiff_t)stroke->count; place++) {
        struct point middle = point_between(point_at(stroke, place - 1), point_at(stroke, place + 1), 0.5);
        self->spare[place] = point_between(stroke->points[place], middle, self->is_corner[place] ? 0 : share);
    }
    memcpy(stroke->points, self->spare, stroke->count * sizeof *self->spare);
}

/* In Taubin's smoothing, the second step undoes the shrinking of the first, so that a dot keeps its size. */
static void smooth(struct stroke_fitting *self)
{
    for (ptrdiff_t round = 0; round < self->reach; round++) {
        relax(self, 0.5);
        relax(self, -0.5);
    }
}

static bool fit_spans(struct stroke_fitting *self, struct list *curves)
{
    struct stroke *stroke = &self->stroke;
    size_t first = 0, count = stroke->count + stroke->is_closed;
    while (first < stroke->count && !self->is_corner[first])
        first++;
    struct point onwards = first < stroke->count ? (struct point){0}
                                                 : point_direction(point_at(stroke, -self->reach / 2 - 1),
                                                                   point_at(stroke, self->reach / 2 + 1));
    for (size_t i = 0; i < count; i++)
        self->spare[i] = point_at(stroke, (ptrdiff_t)(first + i));
    for (size_t from = 0, to = 1; to < count; to++) {
        if (to + 1 < count && !self->is_corner[index_of(stroke, (ptrdiff_t)(first + to))])
            continue;
        struct point_span span = {self->spare + from, to - from + 1, {onwards, point_times(-1, onwards)}};
        double tolerance = stroke->is_closed ? fmin(stroke->tolerance, (double)count / POINTS_A_TOLERANCE)
                                             : stroke->tolerance;
        if (!bezier_fit(span, tolerance, self->parameters, curves))
            return false;
        from = to;
    }
    return true;
}

bool stroke_fit(struct stroke stroke, struct list *curves)
{
    struct arena arena = {0};
    struct stroke_fitting self = {stroke, (ptrdiff_t)(LEAST_REACH + REACH_A_TOLERANCE * stroke.tolerance),
                                  arena_take(&arena, stroke.count, sizeof(bool)),
                                  arena_take(&arena, stroke.count + 1, sizeof(struct point)),
                                  arena_take(&arena, stroke.count + 1, sizeof(double))};
    bool is_fitted = !arena.failed;
    if (is_fitted) {
        find_corners(&self);
        for (size_t i = !stroke.is_closed; i < stroke.count - !stroke.is_closed; i++)
            if (self.is_corner[i])
                sharpen(&self, (ptrdiff_t)i);
        smooth(&self);
        is_fitted = fit_spans(&self, curves);
    }
    arena_free(&arena);
    return is_fitted;
}
