/* A judge gives the cost of merging two regions. */
#pragma once

#include "regions/borders.h"
#include "regions/cues.h"
#include "regions/moments.h"
#include "regions/reduced.h"

struct merge_judge {
    /* Returns a cost c from 0 up, which has the level c / (1 + c). */
    double (*cost)(const struct merge_judge *judge, const struct border *border);
    void (*merge)(struct merge_judge *judge, uint32_t kept, uint32_t absorbed);
    /* Returns the sharpness of the link between two pixels. The function may be null. */
    double (*sharpness)(const struct merge_judge *judge, size_t pixel, size_t other);
    double needless; /* A border up to this cost is not worth keeping. */
};

/* Returns the memory for merging this many regions, by either judge. */
double merging_bytes(double regions, int channels, bool is_volume);

/* The colour judge goes by the model's energy, which suits faithful pictures and measurements. */
struct colour_judge {
    struct merge_judge judge;
    struct moments moments;
    double alpha;
    bool is_adaptive;
};

/* Set `alpha` and `is_adaptive`, and zero the rest. Free the moments even after a failure. */
ths_status colour_judge_init(struct colour_judge *self, const struct partition *partition,
                             const struct source *source, struct job *job);

/* The object judge goes by the sharpness of the border, and the colours and textures on its sides. */
struct object_judge {
    struct merge_judge judge;
    size_t width, factor; /* These are the picture's width, and the cues' reduction. */
    double unit;          /* The unit of length is sqrt(pixels / USUAL_PIXELS) pixels. */
    struct cues cues;
    struct appearance *appearances; /* Each label has an appearance. */
};

/* Zero the judge first, and call object_judge_free even after a failure. */
ths_status object_judge_init(struct object_judge *self, const struct partition *partition,
                             const struct reduced *reduced, struct job *job);
void object_judge_free(struct object_judge *self);
