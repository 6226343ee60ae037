/* One copy of the picture, u, answers for the rows and another, v, for the columns, each with half of the
 * data term. With a multiplier p and a penalty rho on u - v, every line can be solved exactly:
 *
 *   u = argmin  w/2 <u - b> + row links + p u + rho/2 <u - v>        and likewise v, with -p
 *
 * With rho = 0 the two minima add up to a lower bound, whatever p is. So p first climbs to a high bound, and
 * then rho grows until the copies agree. */
#include "descent/splitting.h"

#include "base/util.h"
#include "descent/bcd.h"
#include "line/line.h"

#include <math.h>

enum { LINES_A_TASK = 8 }; /* One task solves this many lines. */

/* ASCENT_STEPS raise the bound, and ROUNDS with a growing rho make the copies agree. The range of rho comes
 * from a trial on Kodak photos. The other constants were tuned on pictures that are not recorded. */
enum { ASCENT_STEPS = 13, ROUNDS = 17 };

/* The ascent's step and rho, both relative to a weight of 1, change geometrically from the first to the last.
 * INERTIA is the share of a step that the next one keeps. */
#define FIRST_STEP 0.8
#define LAST_STEP 0.04
#define INERTIA 0.3
#define FIRST_RHO 0.2
#define LAST_RHO 30.0

struct worker {
    struct line_solver solver;
    double *samples, *weights;
};

struct line_splitting {
    struct field *field;
    struct arena arena;
    double *b, *w, *p, *momentum, *copies[2]; /* enum direction indexes the copies. */
    double *costs;                            /* Each line has its cost from the last pass. */
    struct worker *workers;
    enum direction direction;
    double rho;
    atomic_bool failed;
};

size_t splitting_bytes(struct field_shape shape)
{
    return size_from((double)shape.width * (double)shape.height * (5 * shape.channels + 1) * sizeof(double));
}

static size_t line_count(const struct line_splitting *self)
{
    return self->direction == RIGHT ? self->field->shape.height : self->field->shape.width;
}

static void solve_line(struct line_splitting *self, struct worker *worker, size_t index)
{
    struct field_shape shape = self->field->shape;
    bool across = self->direction == RIGHT;
    size_t first = across ? index * shape.width : index, step = across ? 1 : shape.width,
           channels = (size_t)shape.channels;
    struct line line = {across ? shape.width : shape.height,
                        channels,
                        worker->samples,
                        worker->weights,
                        self->field->lambda,
                        model_kappa(self->field->model),
                        .min_length = 1};
    double *own = self->copies[self->direction], *other = self->copies[!self->direction],
           sign = across ? -1 : 1, offset = 0;
    for (size_t i = 0, pixel = first; i < line.length; i++, pixel += step) {
        double w = self->w[pixel], inverse = 1 / (w + self->rho);
        worker->weights[i] = (w + self->rho) / 2;
        for (size_t c = 0, at = pixel * channels; c < channels; c++, at++) {
            worker->samples[i * channels + c] =
                (w * self->b[at] + self->rho * other[at] + sign * self->p[at]) * inverse;
            offset += square(self->p[at]) * inverse / 2;
        }
    }
    if (line_find_jumps(&worker->solver, &line) != THS_OK) {
        self->failed = true;
        return;
    }
    line_fit(&worker->solver, &line, worker->samples);
    self->costs[index] = worker->solver.cost - offset / (double)channels;
    for (size_t i = 0, pixel = first; i < line.length; i++, pixel += step)
        for (size_t c = 0; c < channels; c++)
            own[pixel * channels + c] = worker->samples[i * channels + c];
}

static void solve_lines(void *context, size_t task, int worker)
{
    struct line_splitting *self = context;
    for (size_t i = task * LINES_A_TASK; i < MIN((task + 1) * LINES_A_TASK, line_count(self)); i++)
        solve_line(self, &self->workers[worker], i);
}

/* Solves all rows and then all columns. With rho = 0, `energy` is a lower bound. */
static ths_status run_round(struct line_splitting *self, int round, double *energy, struct job *job)
{
    struct stage whole = job->stage;
    double sum = 0, passes = 2 * (ASCENT_STEPS + ROUNDS);
    for (enum direction direction = RIGHT; direction <= DOWN; direction++) {
        self->direction = direction;
        job->stage = stage_part(whole, (2 * round + (int)direction) / passes,
                                (2 * round + (int)direction + 1) / passes);
        TRY(job_run(job, divide_up(line_count(self), LINES_A_TASK), solve_lines, self));
        for (size_t i = 0; i < line_count(self); i++)
            sum += self->costs[i];
    }
    job->stage = whole;
    *energy = sum / model_kappa(self->field->model);
    return self->failed ? FAIL_MEMORY(job->error) : THS_OK;
}

struct multiplier_update {
    const struct line_splitting *self;
    double step, weighted_step, inertia;
};

/* p moves along u - v, which is the bound's gradient. */
static void update_row(void *context, size_t y, int worker)
{
    (void)worker;
    const struct multiplier_update *update = context;
    const struct line_splitting *self = update->self;
    size_t width = self->field->shape.width, channels = (size_t)self->field->shape.channels;
    for (size_t pixel = y * width; pixel < (y + 1) * width; pixel++)
        for (size_t at = pixel * channels; at < (pixel + 1) * channels; at++) {
            double move = (update->step + update->weighted_step * self->w[pixel]) *
                          (self->copies[RIGHT][at] - self->copies[DOWN][at]);
            self->momentum[at] = update->inertia * self->momentum[at] + move;
            self->p[at] += self->momentum[at];
        }
}

static ths_status split(struct line_splitting *self, double *lower_bound, struct job *job)
{
    size_t height = self->field->shape.height;
    double energy;
    *lower_bound = 0;
    for (int i = 0; i < ASCENT_STEPS; i++) {
        TRY(run_round(self, i, &energy, job));
        *lower_bound = fmax(*lower_bound, energy);
        struct multiplier_update update = {
            self, 0, FIRST_STEP * pow(LAST_STEP / FIRST_STEP, i / (ASCENT_STEPS - 1.0)), INERTIA};
        pool_run(job->pool, height, update_row, &update);
    }
    for (int i = 0; i < ROUNDS; i++) {
        self->rho = FIRST_RHO * pow(LAST_RHO / FIRST_RHO, i / (ROUNDS - 1.0));
        TRY(run_round(self, ASCENT_STEPS + i, &energy, job));
        pool_run(job->pool, height, update_row, &(struct multiplier_update){self, self->rho / 2, 0, 0});
    }
    *lower_bound *= 1 - 1e-6; /* The margin allows for the rounding of the field's b. */
    field_put_plane(self->field, PLANE_X, self->copies[DOWN]);
    bcd_threshold(self->field, job);
    return THS_OK;
}

static bool allocate(struct line_splitting *self, int threads)
{
    struct field_shape shape = self->field->shape;
    size_t pixels = field_pixels(self->field), longest = MAX(shape.width, shape.height);
    size_t pixel_size = (size_t)shape.channels * sizeof(double);
    double **pictures[] = {&self->b, &self->p, &self->momentum, &self->copies[RIGHT], &self->copies[DOWN]};
    for (size_t i = 0; i < COUNT(pictures); i++)
        *pictures[i] = arena_take(&self->arena, pixels, pixel_size);
    self->w = arena_take(&self->arena, pixels, sizeof(double));
    self->costs = arena_take(&self->arena, longest, sizeof(double));
    self->workers = arena_take(&self->arena, (size_t)threads, sizeof(struct worker));
    bool ready = self->workers;
    for (int i = 0; ready && i < threads; i++) {
        self->workers[i].samples = arena_take(&self->arena, longest, pixel_size);
        self->workers[i].weights = arena_take(&self->arena, longest, sizeof(double));
        ready = line_solver_init(&self->workers[i].solver, longest);
    }
    return ready && !self->arena.failed;
}

ths_status splitting_start(struct field *field, double *lower_bound, struct job *job)
{
    struct line_splitting self = {.field = field};
    ths_status status = allocate(&self, job->threads) ? THS_OK : FAIL_MEMORY(job->error);
    if (status == THS_OK) {
        field_get_plane(field, PLANE_B, self.b);
        field_get_plane(field, PLANE_W, self.w);
        status = split(&self, lower_bound, job);
    }
    for (int i = 0; self.workers && i < job->threads; i++)
        line_solver_free(&self.workers[i].solver);
    arena_free(&self.arena);
    return status;
}
