/* A smoother holds one problem: it is loaded, started, solved and read out, and may then be given new data
 * and solved again.
 *   plain    load, search, solve
 *   guided   load the guide, search, solve, take its cuts; load, hold those cuts, solve
 *   regions  load, hold their borders, solve
 *   again    load the new data, start from the last x, solve */
#pragma once

#include "base/alloc.h"
#include "descent/bcd.h"
#include "descent/survey.h"
#include "settings/options.h"
#include "volume/volume.h"

/* This view gives each pixel's region. The strides count labels. */
struct label_view {
    const uint32_t *data;
    size_t width, height, pixel_stride, row_stride;
};

/* Set the fields up to `planes`, and zero the rest. A picture is held as a field. A volume has no guide and
 * no second pass. */
struct smoother {
    struct job *job;
    /* Only the start, solver, effort, round, max_steps, wrap and noise count. */
    const struct options *options;
    struct model model;
    double tol;
    struct margins margins;
    struct volume_planes planes;

    struct field field;
    struct volume volume;
    double chroma; /* The field's colours are scaled by this factor. */
    bool is_searched, holds_cuts;
};

struct solution {
    struct descent descent;
    struct list energies; /* The energies by step are listed on request, and the caller frees them. */
};

/* Returns the most working memory for this source, without reading samples. */
size_t smoother_bytes(const struct smoother *smoother, const struct source *source, int threads);

/* Takes new data and weights. A start must then set x. The source has the smoother's margins. */
ths_status smoother_load(struct smoother *smoother, const struct source *source);

/* Each of these four sets x and the cuts. Only THS_EFFORT_BEST sets `lower_bound`. */
ths_status smoother_search(struct smoother *smoother, double *lower_bound);
ths_status smoother_start_from(struct smoother *smoother, const struct raster *x);
ths_status smoother_hold_cuts(struct smoother *smoother, const struct links *cuts);
ths_status smoother_hold_borders(struct smoother *smoother, struct label_view regions);

ths_status smoother_solve(struct smoother *smoother, bool wants_energies, struct solution *solution);

/* Gives row y of x, and of b unless `b` is null, in the source's colours. `antialias` is from 0 to 1.
 * `scratch` has room for a row. */
void smoother_read_row(const struct smoother *smoother, size_t y, double antialias, double *x, double *b,
                       void *scratch);

/* Gives all of x, with the margins. */
ths_status smoother_read(const struct smoother *smoother, double antialias, struct raster *x);

/* Frees the field. The smoother may be loaded again. */
void smoother_unload(struct smoother *smoother);
