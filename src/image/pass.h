/* One pass over a picture. Each group of channels is prepared, loaded, started, solved, finished and written.
 */
#pragma once

#include "image/arguments.h"
#include "image/look.h"
#include "photo/only.h"

/* What lasts from one pass of a call to the next. */
struct passes {
    const struct options *options;
    struct label_view regions;
    struct job *job;
    struct smoother smoother;
    struct look look;
    struct links *cuts;   /* of the guide, or of the groups so far */
    struct raster last_x; /* of the last pass, if it was asked to keep that */

    /* Of the last pass. */
    double detail;
    struct findings findings; /* passes_free leaves them to the caller */
};

struct pass {
    const ths_image *in, *out; /* as in the call */
    double detail;
    const struct only *only; /* may be null */
    bool keeps_x;            /* for the next pass to start from */
    struct stage stage;
};

/* It allocates nothing. The job may be null if nothing is run. */
void passes_init(struct passes *passes, const struct call *call, struct job *job);
void passes_free(struct passes *passes);

/* The most memory that a pass takes. It needs no samples. */
size_t pass_bytes(const struct passes *passes, const ths_image *in, int threads);

/* The part of that which lies beside the smoother's own. */
size_t pass_bytes_beside(const struct passes *passes, const ths_image *in);

ths_status pass_run(struct passes *passes, struct pass pass);

/* Only its last step, for an x that was found otherwise. */
ths_status pass_export(const ths_image *x, struct pass pass, struct job *job);

/* The channels of a group share their edges. */
int pass_group_count(const ths_image *in, const struct options *options, struct planes planes);
