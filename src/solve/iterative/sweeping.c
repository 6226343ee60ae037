#include "solve/iterative/sweeping.h"

#include <math.h>

/* These count the sweeps after a cycle, around flips, on peaks, and in a rough solver's only step.
 * CYCLE_SWEEPS and CRACK_SWEEPS were chosen for time on four Kodak photos and one from a phone, and
 * COMPACT_CYCLE_SWEEPS and PEAK_SWEEPS on ten pictures, at lambda from 200 to 10,000,000. ROUGH_SWEEPS cost a
 * thousandth of the energy. */
enum { CYCLE_SWEEPS = 6, COMPACT_CYCLE_SWEEPS = 7, CRACK_SWEEPS = 8, PEAK_SWEEPS = 5, ROUGH_SWEEPS = 9 };

/* These over-relaxation factors are the best for errors that are one block long (cycles) and two (cracks). A
 * cycle's last sweep damps the finest errors, which count most in the residual. */
#define CYCLE_FACTOR 1.5F
#define CRACK_FACTOR 1.6F
#define DAMPING_FACTOR 1.1F

/* While most tiles have this many times the tolerance, a step without cycles takes the most sweeps. That
 * spares passes through memory for the threshold and the certificate. */
enum { FAR_OFF_FOR_SWEEPS = 4 };

/* A step of full-precision sweeps aims to lower the residual by this factor. */
#define FULL_REDUCTION 1e4

/* While most tiles have this many times the tolerance, one step of sweeps cannot finish. */
enum { OUT_OF_REACH = 100 };

/* Solving a few tiles to the end would push their residual out to their neighbours, and those theirs. So the
 * last sweeps, and those on peaks, leave these shares of the tolerance where they are. */
#define SLACK 0.5
#define PEAK_SLACK 0.8

/* sweep_peaks runs only if at most this share of the tiles is hot. */
#define MOST_PEAKS 0.2

/* Returns the optimal factor for a grid without cuts, whose Jacobi radius is 4 lambda / (w + 4 lambda). */
static float best_factor(double stiffness)
{
    double radius = 4 * stiffness / (1 + 4 * stiffness);
    return (float)(2 / (1 + sqrt(1 - radius * radius)));
}

/* Tells whether the sweeps on `work` run in 16 bits. When few tiles are left, they are mostly those that 16
 * bits cannot solve. */
static bool is_compact(const struct iterative *self)
{
    const struct field *field = self->field;
    return compact_suits(field->shape, field->lambda) && !is_thorough(self) &&
           2 * self->work.count >= field_tile_count(field);
}

static ths_status sweep(struct iterative *self, struct sweeps sweeps)
{
    if (is_compact(self))
        return compact_run(&self->compact, &sweeps);
    sweeps_run(&sweeps, self->job);
    return THS_OK;
}

static void work_on_hot_tiles(struct iterative *self)
{
    tiles_copy(&self->area, &self->certificate.hot);
    tiles_list_all(&self->area, &self->work);
}

/* Describes sweeps on `work` that all use one factor. */
static struct sweeps even_sweeps(struct iterative *self, int count, float factor)
{
    return (struct sweeps){self->field, &self->work, count, factor, factor, factor, .slack = 0};
}

/* At the best factor, each sweep multiplies the error by factor - 1. Near the solution a step takes only a
 * few sweeps, and more as the smoothing radius grows. */
static int count_sweeps(const struct iterative *self, float factor, bool is_far_off)
{
    double reduction = is_compact(self) ? COMPACT_REDUCTION : FULL_REDUCTION;
    double when_far_off = self->is_rough ? ROUGH_SWEEPS : MAX_SWEEPS;
    double most = is_far_off ? when_far_off : 6 + sqrt(field_stiffness(self->field)) / 4;
    return (int)fmin(1 + log(reduction) / -log(factor - 1.0), most);
}

/* The first sweep of all is a plain one: over-relaxing a checkerboard would swing past the samples' range. A
 * compact step that may end the work damps its own rounding. */
ths_status sweep_alone(struct iterative *self)
{
    float best = best_factor(field_stiffness(self->field));
    work_on_hot_tiles(self);
    bool is_far_off = is_mostly_above(self, FAR_OFF_FOR_SWEEPS), compact = is_compact(self);
    struct sweeps sweeps = even_sweeps(self, count_sweeps(self, best, is_far_off), best);
    if (!self->started)
        sweeps.first_factor = 1;
    if (compact && (self->is_rough || !is_mostly_above(self, OUT_OF_REACH)))
        sweeps.last_factor = DAMPING_FACTOR;
    if (self->started && !compact && !is_far_off)
        sweeps.slack = SLACK * self->certificate.tol;
    return sweep(self, sweeps);
}

bool sweep_cracks(struct iterative *self, const struct tiles *flipped)
{
    tiles_spread(&self->area, flipped, 1, 1);
    tiles_list_all(&self->area, &self->work);
    if (self->work.count > field_tile_count(self->field) / 2)
        return false;
    struct sweeps sweeps = even_sweeps(self, CRACK_SWEEPS, CRACK_FACTOR);
    sweeps_run(&sweeps, self->job);
    return true;
}

bool sweep_peaks(struct iterative *self)
{
    if ((double)self->certificate.hot_count > MOST_PEAKS * (double)field_tile_count(self->field))
        return false;
    work_on_hot_tiles(self);
    struct sweeps sweeps = even_sweeps(self, PEAK_SWEEPS, CYCLE_FACTOR);
    sweeps.slack = PEAK_SLACK * self->certificate.tol;
    sweeps_run(&sweeps, self->job);
    return true;
}

ths_status sweep_correction(struct iterative *self)
{
    struct sweeps sweeps =
        even_sweeps(self, is_compact(self) ? COMPACT_CYCLE_SWEEPS : CYCLE_SWEEPS, CYCLE_FACTOR);
    sweeps.last_factor = DAMPING_FACTOR;
    return sweep(self, sweeps);
}
