#include "deblur/shake.h"

#include "base/util.h"
#include "deblur/level.h"
#include "deblur/shape.h"

#include <math.h>

/* On the coarsest level the blur has about LEAST_SIDE pixels a side, and starts as a Gaussian of
 * FIRST_DEVIATION pixels. */
#define LEAST_SIDE 3
#define FIRST_DEVIATION 0.4

/* Small levels are cheap, and decide the shape. So their number of fits grows as their scale falls. */
enum { FITS_A_LEVEL = 5, FITS_AT_FULL_SIZE = 4, MOST_FITS = 40 };

/* A pixel with a gradient costs this price, in squared errors. The price is divided by PRICE_FALL for each
 * fifth of a level, so the cartoon gets ever more edges. A low price at the start ends in no blur at all.
 * All of this file's constants were chosen on the shakes of Levin et al. (2009). */
#define FIRST_PRICE 0.004
#define LEAST_PRICE 1e-4
#define PRICE_FALL 1.13

struct shake_search {
    const struct raster *grey;
    struct psf *psf;
    double price;
    struct shake_level level;
};

static ths_status refine_on_level(struct shake_search *self, double scale, struct job *job)
{
    TRY(level_init(&self->level, self->grey, scale, self->psf->size.width, job));
    int fits = (int)CLAMP(FITS_AT_FULL_SIZE / scale, FITS_A_LEVEL, MOST_FITS);
    for (int fit = 0; fit < fits; fit++) {
        level_find_cartoon(&self->level, self->psf, self->price);
        level_fit_blur(&self->level, self->psf);
        TRY(shape_clean(self->psf, job->error));
        TRY(job_progress(job, (fit + 1.0) / fits));
        self->price = fmax(self->price / pow(PRICE_FALL, (double)FITS_A_LEVEL / fits), LEAST_PRICE);
    }
    return THS_OK;
}

ths_status shake_find(const struct raster *grey, size_t room, struct psf *psf, struct job *job)
{
    const double step = sqrt(2);
    int coarsest = (int)floor(log((double)room / LEAST_SIDE) / log(step));
    struct shake_search self = {grey, psf, .price = FIRST_PRICE};
    struct stage whole = job->stage;
    TRY(psf_gauss(psf, (double[3]){FIRST_DEVIATION, FIRST_DEVIATION, 0}, job->error));
    for (int level = coarsest; level >= 0; level--) {
        double scale = pow(step, -level);
        job->stage = stage_part(whole, level == coarsest ? 0 : square(scale / step), square(scale));
        TRY(shape_enlarge(psf, level == coarsest ? 1 : step, (size_t)ceil((double)room * scale) | 1,
                          job->error));
        ths_status status = refine_on_level(&self, scale, job);
        level_free(&self.level);
        TRY(status);
    }
    psf->kind = "shake";
    return THS_OK;
}
