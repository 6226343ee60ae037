/* One picture of a file in memory, and all that is made from it. */
#pragma once

#include "cli/image/file_job.h"
#include "io/image/edges.h"
#include "io/image/labels.h"
#include "io/image/regions/place.h"
#include "io/image/sidecars.h"

struct frame {
    /* The same for all frames of a file. */
    struct file_job *job;
    const struct codec *reader, *writer;
    struct sidecars *sidecars;
    bool replaces_input;
    struct warnings warnings;
    struct place *place; /* of the first frame, once regions are measured */
    ths_video *video;    /* with --steady */
    ths_range seen;      /* by all frames of a video or volume so far, with --range auto */
    size_t index;        /* in the file, from 0 */

    struct picture picture;

    ths_image shrunk[COMPANIONS]; /* with data only where the job's had to shrink with the picture */
    ths_image weights;            /* only if the picture has holes */
    struct picture smooth; /* takes over the picture's metadata, shares its mask, and may share its data */
    struct edge_map map;
    struct label_map regions;
    float *contours;
    ths_image_noise noise; /* that was removed */
    ths_image_result *result;
};
