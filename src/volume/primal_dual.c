/* One pass down the rows is a whole iteration, since a row's duals need only the estimates after it, and its
 * estimate only the duals before it. Threads take slabs of rows, whose last duals are made beforehand. */
#include "volume/primal_dual.h"

#include "base/alloc.h"
#include "descent/search/plan.h"
#include "volume/kernels.h"

#include <math.h>
#include <string.h>

struct primal_dual_pass {
    const struct volume *volume;
    const struct volume_kernels *kernels;
    struct iteration iteration;
    size_t slabs;
};

static size_t slab_start(const struct primal_dual_pass *self, size_t slab)
{
    return self->volume->depth * slab / self->slabs * self->volume->height;
}

static void start_slab(void *context, size_t slab, void *scratch)
{
    const struct primal_dual_pass *self = context;
    for (size_t end = slab_start(self, slab + 1), row = end - self->volume->height; row < end; row++)
        self->kernels->update_duals(self->volume, &self->iteration, row, scratch);
}

static void finish_slab(void *context, size_t slab, void *scratch)
{
    const struct primal_dual_pass *self = context;
    for (size_t row = slab_start(self, slab), end = slab_start(self, slab + 1); row < end; row++) {
        if (row + self->volume->height < end)
            self->kernels->update_duals(self->volume, &self->iteration, row, scratch);
        self->kernels->update_estimate(self->volume, &self->iteration, row, scratch);
    }
}

/* The accelerated step sizes are Strekalovskiy and Cremers's, with `norm` bounding the squared norm of D. The
 * duals are kept in units of a difference of x. */
static ths_status iterate(struct primal_dual_pass *self, int count, struct job *job)
{
    const struct volume *volume = self->volume;
    struct iteration *iteration = &self->iteration;
    struct stage stage = job->stage;
    double norm = 0, lambda = model_lambda(volume->model), dual_scale = 0;
    for (enum axis axis = 0; axis < AXES; axis++)
        norm += volume_side(volume, axis) > 1 || axis == AXIS_X ? 4 / square(volume->spacings[axis]) : 0;
    double tau = 0.25, sigma = 1 / (norm * tau);
    for (int i = 0; i < count; i++) {
        double theta = 1 / sqrt(1 + 4 * tau), markup = plan_cut_markup(i, count);
        iteration->carry = (float)(dual_scale / sigma);
        dual_scale = sigma * 2 * lambda / (sigma + 2 * lambda);
        for (enum axis axis = 0; axis < AXES; axis++) {
            iteration->limits[axis] =
                (float)fmin(cut_limit(volume, axis) * (1 + markup * 2 * lambda / sigma), LARGEST_SAMPLE);
            iteration->spreads[axis] = (float)(tau * dual_scale / square(volume->spacings[axis]));
        }
        iteration->pull = (float)(2 * tau);
        iteration->extrapolation = (float)theta;
        job->stage = stage_part(stage, (double)i / count, (double)i / count);
        TRY(rows_run(job, self->slabs, volume_scratch_bytes(volume), start_slab, self));
        TRY(rows_run(job, self->slabs, volume_scratch_bytes(volume), finish_slab, self));
        tau *= theta;
        sigma /= theta;
    }
    return THS_OK;
}

static ths_status estimate(struct primal_dual_pass *self, int count, struct job *job)
{
    const struct volume *volume = self->volume;
    struct iteration *iteration = &self->iteration;
    size_t samples = volume_voxels(volume) * volume->channels;
    iteration->ahead = alloc_bulk(samples, (1 + AXES) * sizeof(float));
    if (!iteration->ahead)
        return FAIL_MEMORY(job->error);
    memcpy(iteration->ahead, volume->b, samples * sizeof(float));
    for (enum axis axis = 0; axis < AXES; axis++)
        iteration->duals[axis] = memset(iteration->ahead + (1 + axis) * samples, 0, samples * sizeof(float));
    ths_status status = iterate(self, count, job);
    alloc_free(iteration->ahead);
    return status;
}

static void take_row(void *context, size_t row, void *scratch)
{
    (void)scratch;
    const struct primal_dual_pass *self = context;
    const struct volume *volume = self->volume;
    for (size_t i = row * volume->width; i < (row + 1) * volume->width; i++)
        volume->x[i] = self->iteration.u[i];
}

static ths_status search(struct primal_dual_pass *self, struct volume *milder, int iterations,
                         struct job *job)
{
    size_t samples = volume_voxels(milder) * milder->channels;
    memcpy(self->iteration.u, milder->b, samples * sizeof(float));
    TRY(estimate(self, iterations, job));
    if (!volume_allocate_x(milder))
        return FAIL_MEMORY(job->error);
    job->stage = stage_part(job->stage, 1, 1);
    TRY(rows_run(job, volume_rows(milder) * milder->channels, 0, take_row, self));
    return volume_threshold(milder, 1, job);
}

ths_status volume_primal_dual(struct volume *volume, int iterations, struct job *job)
{
    struct volume milder = *volume;
    if (model_lambda(volume->model) > MOST_SEARCH_LAMBDA)
        milder.model = model_from_prices(MOST_SEARCH_LAMBDA, model_kappa(volume->model));
    struct primal_dual_pass self = {&milder, volume_kernels_for(cpu_simd()),
                                    .iteration.u =
                                        alloc_bulk(volume_voxels(volume), volume->channels * sizeof(float)),
                                    .slabs = MIN(volume->depth, (size_t)job->threads)};
    ths_status status = self.iteration.u ? search(&self, &milder, iterations, job) : FAIL_MEMORY(job->error);
    alloc_free(self.iteration.u);
    volume->x = milder.x;
    return status;
}
