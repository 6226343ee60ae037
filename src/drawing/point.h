/* A point is a place or a direction in the plane. */
#pragma once

#include <math.h>

struct point {
    double x, y;
};

static inline struct point point_minus(struct point a, struct point b)
{
    return (struct point){a.x - b.x, a.y - b.y};
}

/* a + factor b */
static inline struct point point_plus(struct point a, double factor, struct point b)
{
    return (struct point){a.x + factor * b.x, a.y + factor * b.y};
}

static inline struct point point_times(double factor, struct point a)
{
    return (struct point){factor * a.x, factor * a.y};
}

static inline struct point point_between(struct point a, struct point b, double share)
{
    return point_plus(a, share, point_minus(b, a));
}

static inline double point_dot(struct point a, struct point b)
{
    return a.x * b.x + a.y * b.y;
}

static inline double point_cross(struct point a, struct point b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double point_distance(struct point a, struct point b)
{
    return sqrt(point_dot(point_minus(a, b), point_minus(a, b)));
}

/* Returns a unit vector, or 0 if the two points coincide. */
static inline struct point point_direction(struct point from, struct point to)
{
    double distance = point_distance(from, to);
    return point_times(distance > 0 ? 1 / distance : 0, point_minus(to, from));
}
