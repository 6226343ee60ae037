/* What it costs to merge two regions. */
#pragma once

#include "regions/borders.h"
#include "regions/cues.h"
#include "regions/moments.h"
#include "regions/reduced.h"

struct judge {
    /* From 0 up. A cost c is the level c / (1 + c). */
    double (*cost)(const struct judge *judge, const struct border *border);
    void (*merge)(struct judge *judge, uint32_t kept, uint32_t absorbed);
    /* Of the link between two pixels of the picture. May be null. */
    double (*sharpness)(const struct judge *judge, size_t pixel, size_t other);
    double needless; /* the cost up to which a border is not worth having */
};

/* The memory for merging so many regions, by either judge. */
double merging_bytes(double regions, int channels, bool is_volume);

/* By the model's energy, for pictures that should stay faithful and for measurements. */
struct colour_judge {
    struct judge judge;
    struct moments moments;
    double alpha;
    bool is_adaptive;
};

/* Set `alpha` and `is_adaptive`, and zero the rest. Free the moments even after a failure. */
ths_status colour_judge_init(struct colour_judge *self, const struct partition *partition,
                             const struct source *source, struct job *job);

/* By the sharpness of the border, and the colours and textures on its sides. */
struct object_judge {
    struct judge judge;
    size_t width, factor; /* of the picture, and of the cues' reduction */
    double unit;          /* the picture's pixels to a pixel of the size that the cost was made for */
    struct cues cues;
    struct appearance *appearances; /* by label */
};

/* Zero it first, and call object_judge_free even after a failure. */
ths_status object_judge_init(struct object_judge *self, const struct partition *partition,
                             const struct reduced *reduced, struct job *job);
void object_judge_free(struct object_judge *self);
