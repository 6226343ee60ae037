#include "image/overlap.h"

#include "base/util.h"
#include "image/request.h"

#include <math.h>

/* The solution forgets a border as exp(-distance / sqrt(lambda)), so five radii leave under 1% of a step. The
 * margin is for the search's moves and the denoiser's blocks. */
enum { RADII = 5, MARGIN = 16 };

/* Regions are found at a far higher lambda, and a cell needs its ground. Their overlap is at least
 * FOR_REGIONS pixels, and SIDES times the side of the least region. */
enum { FOR_REGIONS = 128, SIDES = 3 };

size_t overlap_of(const struct options *options)
{
    double of_model = RADII * sqrt(model_lambda(options_model(options))) + MARGIN + 3 * options->descreen;
    double of_regions =
        regions_are_asked(options) ? fmax(FOR_REGIONS, SIDES * sqrt((double)options->min_area)) : 0;
    return size_from(ceil(fmax(of_model, of_regions)));
}

ths_status ths_smooth_overlap(const ths_image *in, const ths_settings *settings, size_t *overlap,
                              size_t *grid, ths_error *error)
{
    if (!in || !settings || !overlap || !grid)
        return FAIL(error, THS_ERROR_ARGUMENT, "no argument but the error may be null");
    ths_image shape = *in;
    shape.data = NULL;
    struct request request;
    TRY(request_make(&request, settings, &shape, (double)in->width * (double)in->height,
                     &(struct warnings){0}, error));
    *overlap = overlap_of(&request.options);
    *grid = OVERLAP_GRID;
    return THS_OK;
}
