/* One smoothing problem that lasts: it is loaded, started, solved and read out, and may then be given new
 * data and solved again.
 *
 *   plain    load, search, solve
 *   guided   load the guide, search, solve, take its cuts; load, hold those cuts, solve
 *   regions  load, hold their borders, solve
 *   again     load the new data, start from the last x, solve */
#pragma once

#include "base/alloc.h"
#include "descent/bcd.h"
#include "descent/survey.h"
#include "settings/options.h"
#include "volume/volume.h"

/* Each pixel's region. The strides count labels. */
struct label_view {
    const uint32_t *data;
    size_t width, height, pixel_stride, row_stride;
};

/* Set the first six, and zero the rest. A picture is held as a field. A volume has no guide and no second
 * pass. */
struct smoother {
    struct job *job;
    const struct options *method; /* its start, solver, effort, round, max_steps and noise count */
    struct model model;
    double tol;
    struct margins margins;
    struct planes planes;

    struct field field;
    struct volume volume;
    double chroma; /* by which the field's colours are scaled */
    bool is_searched, holds_cuts;
};

/* What a solve came to. */
struct solution {
    struct descent descent;
    struct list energies; /* by step, if they were asked for; the caller frees them */
};

/* The working memory for this source, at most. It needs no samples. */
size_t smoother_bytes(const struct smoother *smoother, const struct source *source, int threads);

/* Takes new data and weights. A start must then set x. The source has the smoother's margins. */
ths_status smoother_load(struct smoother *smoother, const struct source *source);

/* Each of these four sets x and the cuts. Only THS_EFFORT_BEST sets `lower_bound`. */
ths_status smoother_search(struct smoother *smoother, double *lower_bound);
ths_status smoother_start_from(struct smoother *smoother, const struct raster *x);
ths_status smoother_hold_cuts(struct smoother *smoother, const struct links *cuts);
ths_status smoother_hold_borders(struct smoother *smoother, struct label_view regions);

ths_status smoother_solve(struct smoother *smoother, bool wants_energies, struct solution *solution);

/* Row y of x, and of b unless that is null, in the source's colours. `antialias` is from 0 to 1. `scratch`
 * has room for a row. */
void smoother_read_row(const struct smoother *smoother, size_t y, double antialias, double *x, double *b,
                       void *scratch);

/* All of x, with the margins. */
ths_status smoother_read(const struct smoother *smoother, double antialias, struct raster *x);

/* Frees the field. It may be loaded again. */
void smoother_unload(struct smoother *smoother);
