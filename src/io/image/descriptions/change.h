/* How a written picture differs from the one that some descriptions were made for. */
#pragma once

#include "io/image/picture.h"

struct change {
    double gain, shift; /* A new sample is gain * old sample + shift. */
    /* The samples are now edges, labels or the like, so only the place and the axes still hold. */
    bool is_other_quantity;
    bool is_other_file;       /* The output has another name than the input. */
    bool differs_by_page;     /* Each page has its own gain and shift. */
    bool sets_type;           /* All pages get one sample type, whatever each had. */
    struct size_limit shrunk; /* The limit applies to all pages. */
    const char *old_name;     /* The name may be null. */
    struct stored_form from, to;
    struct warnings *warnings;
};

static inline bool change_rescales(const struct change *change)
{
    return change->gain != 1 || change->shift != 0;
}

/* A measured value is offset + scale sample. */
struct calibration {
    double scale, offset;
};

/* Returns the calibration that gives the same measured values from the new samples. */
static inline struct calibration change_calibration(const struct change *change, struct calibration old)
{
    return (struct calibration){old.scale / change->gain,
                                old.offset - old.scale * change->shift / change->gain};
}
