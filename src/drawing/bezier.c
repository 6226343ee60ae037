/* Least squares for the controls alternate with a Newton step for each point's parameter. A span that no
 * curve fits is split where the fit is worst. */
#include "drawing/bezier.h"

#include "base/util.h"

/* The constants were set by judgement, between the time and the number of curves. A fit takes up to ROUNDS
 * rounds, each with SWEEPS updates of a control. The tangent at a split is taken over TANGENT_REACH points to
 * either side, plus two for each pixel of tolerance. */
enum { ROUNDS = 10, SWEEPS = 20, TANGENT_REACH = 3 };

/* The controls are drawn to the chord's thirds with this weight, which settles them where points are few. */
#define PULL 1e-3

/* A fit that is this many tolerances off does not get better with more rounds. */
#define HOPELESS 12

static struct point place_on(const struct bezier *curve, double t, struct point *velocity)
{
    const struct point *p = curve->points;
    struct point middle = point_between(p[1], p[2], t);
    struct point from = point_between(point_between(p[0], p[1], t), middle, t),
                 to = point_between(middle, point_between(p[2], p[3], t), t);
    *velocity = point_times(3, point_minus(to, from));
    return point_between(from, to, t);
}

static struct bezier chord_of(struct point_span span)
{
    struct point start = span.points[0], end = span.points[span.count - 1];
    return (struct bezier){
        {start, point_between(start, end, 1.0 / 3), point_between(start, end, 2.0 / 3), end},
        .is_line = true};
}

/* Sets the parameters by chord length, and returns the whole length. */
static double spread_by_length(struct point_span span, double *parameters)
{
    parameters[0] = 0;
    for (size_t i = 1; i < span.count; i++)
        parameters[i] = parameters[i - 1] + point_distance(span.points[i - 1], span.points[i]);
    double length = fmax(parameters[span.count - 1], 1e-9);
    for (size_t i = 1; i < span.count; i++)
        parameters[i] /= length;
    return length;
}

/* Returns the place nearest to `wanted` in the given direction from the end. Its distance is from a twentieth
 * of the span's length, which keeps the tangent defined, to the whole length. */
static struct point allowed_control(struct point wanted, struct point end, struct point direction,
                                    double length)
{
    bool is_free = point_dot(direction, direction) == 0;
    direction = is_free ? point_direction(end, wanted) : direction;
    double distance = point_dot(point_minus(wanted, end), direction);
    return point_plus(end, CLAMP(distance, length / 20, length), direction);
}

static void fit_controls(struct bezier *curve, struct point_span span, const double *parameters,
                         double length)
{
    struct bezier chord = chord_of(span);
    struct point *p = curve->points,
                 sums[2] = {point_times(PULL, chord.points[1]), point_times(PULL, chord.points[2])};
    double squares[2] = {PULL, PULL}, mixed = 0;
    for (size_t i = 0; i < span.count; i++) {
        double t = parameters[i], s = 1 - t, weights[] = {3 * s * s * t, 3 * s * t * t};
        struct point rest = point_plus(point_plus(span.points[i], -s * s * s, p[0]), -t * t * t, p[3]);
        for (size_t k = 0; k < 2; k++) {
            sums[k] = point_plus(sums[k], weights[k], rest);
            squares[k] += square(weights[k]);
        }
        mixed += weights[0] * weights[1];
    }
    for (size_t sweep = 0; sweep < SWEEPS; sweep++) {
        size_t k = sweep % 2;
        struct point best = point_times(1 / squares[k], point_plus(sums[k], -mixed, p[2 - k]));
        p[1 + k] = allowed_control(best, p[3 * k], span.directions[k], length);
    }
    curve->is_line = false;
}

/* Moves each parameter towards its point's foot on the curve, and returns the largest distance. */
static double reproject(const struct bezier *curve, struct point_span span, double *parameters, size_t *worst)
{
    double most = 0;
    for (size_t i = 1; i + 1 < span.count; i++) {
        struct point velocity, miss = point_minus(span.points[i], place_on(curve, parameters[i], &velocity));
        double t = parameters[i] + point_dot(miss, velocity) / (point_dot(velocity, velocity) + 1e-9);
        parameters[i] = CLAMP(t, 0, 1);
        double distance = point_distance(span.points[i], place_on(curve, parameters[i], &velocity));
        if (distance > most) {
            most = distance;
            *worst = i;
        }
    }
    return most;
}

bool bezier_fit(struct point_span span, double tolerance, double *scratch, struct list *curves)
{
    struct bezier curve = chord_of(span);
    size_t worst = span.count / 2;
    double length = spread_by_length(span, scratch), error = reproject(&curve, span, scratch, &worst);
    if (error > tolerance)
        spread_by_length(span, scratch);
    bool is_straight = error <= tolerance;
    for (int round = 0; !is_straight && round < ROUNDS && (round < 2 || error < HOPELESS * tolerance);
         round++) {
        fit_controls(&curve, span, scratch, length);
        error = reproject(&curve, span, scratch, &worst);
    }
    if (error <= tolerance)
        return list_append(curves, &curve, 1, sizeof curve);

    /* The split keeps away from the ends, which bounds the depth of recursion. */
    size_t margin = MAX(span.count / 8, 1), split = CLAMP(worst, margin, span.count - 1 - margin);
    size_t reach = MIN(MIN(split, span.count - 1 - split), TANGENT_REACH + (size_t)(2 * tolerance));
    struct point onwards = point_direction(span.points[split - reach], span.points[split + reach]);
    return bezier_fit(
               (struct point_span){span.points, split + 1, {span.directions[0], point_times(-1, onwards)}},
               tolerance, scratch, curves) &&
           bezier_fit(
               (struct point_span){span.points + split, span.count - split, {onwards, span.directions[1]}},
               tolerance, scratch, curves);
}
