#include "deblur/find.h"

#include "deblur/judge.h"
#include "deblur/part.h"
#include "deblur/shake.h"
#include "deblur/shape.h"
#include "settings/options.h"

#include <math.h>

/* A shake must fit ROOMS_A_SIDE times into the picture. A large shake is only sought in a picture of at least
 * LEAST_SIDE_FOR_LARGE pixels a side. */
enum { ROOMS_A_SIDE = 6, LEAST_SIDE_FOR_LARGE = 300 };

/* The constants below were chosen on Kodak's and scikit-image's photos, sharp and blurred, and on the 16
 * shakes of Levin et al. (2009). Savings are in nats for each Fourier coefficient.
 *
 * A blur must save this much. Sharp photos reach 0.05, and blurred ones start at 0.12. */
#define LEAST_SAVING 0.06

/* The phases count double, since any free shape can mimic the power. A shake must save LEAST_PHASES by its
 * phases alone, and a large shake more, since it can do more harm. */
#define WEIGHT_OF_PHASES 2
#define LEAST_PHASES 0.008
#define LEAST_PHASES_OF_LARGE 0.04

/* A free shape must beat a Gaussian or a disc by this much, since it has more numbers to fit. */
#define FREE_SHAPE_PENALTY 0.02

/* A shake's values have errors of this share of their squares. */
#define DOUBT_OF_SHAKE 0.05

/* The sharpest tiles of a blurred photo keep up to 0.1 of their power in the blur's stop band. A sharp
 * subject keeps more than this share. */
#define MOST_SHARPNESS 0.22

struct blur_contest {
    const struct blurred *blurred;
    struct raster grey;
    struct blur_judge judge;
    struct psf candidate, *winner;
    double best;
};

double find_bytes(const ths_image *in)
{
    enum { GRIDS = 20, PADDING = 128 };
    return GRIDS * sizeof(float) * (double)(MIN(in->width, PART) + PADDING) *
           (double)(MIN(in->height, PART) + PADDING);
}

/* Judges the candidate in full, and keeps it if it is the best so far. */
static void enter(struct blur_contest *self, bool is_free, double least_phases)
{
    double power = judge_power(&self->judge, &self->candidate, is_free ? DOUBT_OF_SHAKE : 0);
    double phases = judge_phases(&self->judge),
           saving = power + WEIGHT_OF_PHASES * phases - (is_free ? FREE_SHAPE_PENALTY : 0);
    bool is_borne_out = !is_free || phases >= least_phases;
    if (saving <= self->best || !is_borne_out || judge_sharpest_tiles(&self->judge) > MOST_SHARPNESS)
        return;
    struct psf beaten = *self->winner;
    *self->winner = self->candidate;
    self->candidate = beaten;
    self->best = saving;
}

static ths_status make_gauss(struct psf *psf, double deviation, ths_error *error)
{
    return psf_gauss(psf, (double[3]){deviation, deviation, 0}, error);
}

/* A family has blurs of one shape, in sizes that grow by a factor. */
struct blur_family {
    ths_status (*make)(struct psf *psf, double size, ths_error *error);
    double least, factor;
    int members;
};

/* Enters the member whose power fits best. */
static ths_status enter_family(struct blur_contest *self, struct blur_family family, struct job *job)
{
    double best = -INFINITY, best_size = family.least;
    for (int member = 0; member < family.members; member++) {
        double size = family.least * pow(family.factor, member);
        TRY(family.make(&self->candidate, size, job->error));
        if (self->candidate.size.width > self->grey.width / 2 ||
            self->candidate.size.height > self->grey.height / 2)
            break;
        double saving = judge_power(&self->judge, &self->candidate, 0);
        best_size = saving > best ? size : best_size;
        best = fmax(best, saving);
        TRY(job_progress(job, 0));
    }
    TRY(family.make(&self->candidate, best_size, job->error));
    enter(self, false, 0);
    return THS_OK;
}

/* The sizes are a Gaussian's deviation and a disc's radius, in pixels. */
static const struct blur_family gaussians = {make_gauss, 0.9, 1.1, 18}, discs = {psf_disc, 2, 1.06, 36};

/* An attempt is one search for a shake. Where one attempt ends in a wrong shake, another at a different
 * contrast often does not. */
struct shake_attempt {
    /* The photo is reduced by `step`, and the shake may fill a square of `room` reduced pixels a side. */
    size_t step, room;
    double contrast, least_phases; /* The part's brightness is scaled to the deviation `contrast`. */
};

static const struct shake_attempt attempts[] = {{1, 33, 0.17, LEAST_PHASES},
                                                {1, 31, 0.12, LEAST_PHASES},
                                                {2, 39, 0.16, LEAST_PHASES_OF_LARGE},
                                                {2, 39, 0.24, LEAST_PHASES_OF_LARGE}};

static ths_status enter_shake(struct blur_contest *self, struct shake_attempt attempt, struct job *job)
{
    size_t step = attempt.step;
    TRY(part_cut_out(self->blurred, step, &self->grey, job->error));
    part_stretch(&self->grey, attempt.contrast);
    size_t room = MIN(MIN(self->grey.width, self->grey.height) / ROOMS_A_SIDE | 1, attempt.room);
    TRY(shake_find(&self->grey, room, &self->candidate, job));
    if (step > 1)
        TRY(shape_enlarge(&self->candidate, (double)step, step * room + 1, job->error));
    TRY(shape_trim(&self->candidate, job->error));
    enter(self, true, attempt.least_phases);
    return THS_OK;
}

static ths_status run_contest(struct blur_contest *self, struct job *job)
{
    size_t side = MIN(self->blurred->b.width, self->blurred->b.height);
    size_t count = side >= LEAST_SIDE_FOR_LARGE ? COUNT(attempts) : COUNT(attempts) / 2;
    struct stage stage = job->stage;
    TRY(part_cut_out(self->blurred, 1, &self->grey, job->error));
    TRY(judge_init(&self->judge, &self->grey, MIN(side / 4, LARGEST_FOUND), job));
    TRY(enter_family(self, gaussians, job));
    TRY(enter_family(self, discs, job));
    for (size_t i = 0; i < count; i++) {
        job->stage = stage_part(stage, (double)i / (double)count, (double)(i + 1) / (double)count);
        TRY(enter_shake(self, attempts[i], job));
    }
    return THS_OK;
}

ths_status find_blur(const struct blurred *blurred, struct psf *psf, struct job *job)
{
    TRY(psf_gauss(psf, (double[3]){0}, job->error));
    if (MIN(blurred->b.width, blurred->b.height) < LEAST_BLIND_SIDE)
        return THS_OK;
    struct blur_contest self = {blurred, .winner = psf, .best = LEAST_SAVING};
    ths_status status = run_contest(&self, job);
    raster_free(&self.grey);
    judge_free(&self.judge);
    psf_free(&self.candidate);
    return status;
}
