#include "descent/start.h"

#include "base/alloc.h"
#include "descent/bcd.h"
#include "descent/search/search.h"
#include "descent/splitting.h"
#include "solve/solver.h"

double start_bytes(const struct options *options, struct field_shape shape, struct model model, int threads)
{
    double rival = (double)shape.width * (double)shape.height * shape.channels * sizeof(double);
    if (options->effort == THS_EFFORT_BEST)
        return (double)splitting_bytes(shape) + rival + search_bytes(shape, model, threads);
    if (options->start == THS_START_ZERO)
        return (double)solver_bytes(THS_SOLVER_FFT, shape, model, 1, threads) - (double)field_bytes(shape);
    return search_bytes(shape, model, threads);
}

/* Line splitting gives the lower energy at mild settings, and the search often at strong ones. `rival` has
 * room for x. */
static ths_status take_the_lower(struct field *field, struct search search, double *rival,
                                 double *lower_bound, struct job *job)
{
    struct stage stage = job->stage;
    double searched, split;
    job->stage = stage_part(stage, 0, 0.01);
    TRY(search_start(field, search, job));
    TRY(search_refine(field, search, job));
    TRY(bcd_energy(field, (struct margins){0}, &searched, job));
    field_get_plane(field, PLANE_X, rival);

    job->stage = stage_part(stage, 0.01, 0.99);
    TRY(splitting_start(field, lower_bound, job));
    job->stage = stage_part(stage, 0.99, 1);
    TRY(search_refine(field, search, job));
    TRY(bcd_energy(field, (struct margins){0}, &split, job));
    if (searched < split) {
        field_put_plane(field, PLANE_X, rival);
        bcd_threshold(field, job);
    }
    return THS_OK;
}

ths_status start_field(struct field *field, const struct options *options, bool quick, double *lower_bound,
                       struct job *job)
{
    struct search search = {.quick = quick, .round = options->round, .is_frame = options->steady};
    if (options->effort == THS_EFFORT_BEST) {
        double *rival = alloc_bulk(field_pixels(field), (size_t)field->shape.channels * sizeof(double));
        ths_status status =
            rival ? take_the_lower(field, search, rival, lower_bound, job) : FAIL_MEMORY(job->error);
        alloc_free(rival);
        return status;
    }
    if (options->start == THS_START_SEARCH)
        return search_start(field, search, job);
    field_reset(field, job);
    if (options->start == THS_START_ZERO)
        field_open_links(field);
    else
        bcd_threshold(field, job);
    return THS_OK;
}
