/* In one pass over a picture, each group of channels is prepared, loaded, started, solved, finished and
 * written. */
#pragma once

#include "image/arguments.h"
#include "image/look.h"
#include "photo/only.h"

/* This state lasts from one pass of a call to the next. */
struct passes {
    const struct options *options;
    struct label_view regions;
    struct job *job;
    struct smoother smoother;
    struct look look;
    struct links *cuts;   /* These are the cuts of the guide, or of the groups so far. */
    struct raster last_x; /* The last pass leaves its x here if asked to. */

    /* The detail and the findings are those of the last pass. */
    double detail;
    struct findings findings; /* passes_free leaves the findings to the caller. */
};

struct image_pass {
    const ths_image *in, *out; /* These are as in the call. */
    double detail;
    const struct only *only; /* Null lets all pixels change. */
    bool keeps_x;            /* The next pass will start from x. */
    struct stage stage;
};

/* Allocates nothing. The job may be null if nothing is run. */
void passes_init(struct passes *passes, const struct image_call *call, struct job *job);
void passes_free(struct passes *passes);

/* Returns the most memory that a pass takes, without reading samples. */
size_t pass_bytes(const struct passes *passes, const ths_image *in, int threads);

/* Returns the part of pass_bytes that is not the smoother's own. */
size_t pass_bytes_beside(const struct passes *passes, const ths_image *in);

ths_status pass_run(struct passes *passes, struct image_pass pass);

/* Takes only a pass's last step, for an x that was found otherwise. */
ths_status pass_export(const ths_image *x, struct image_pass pass, struct job *job);

/* The channels of a group share their edges. */
int pass_group_count(const ths_image *in, const struct options *options, struct volume_planes planes);
