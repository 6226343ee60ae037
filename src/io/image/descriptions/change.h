/* How a written picture differs from the one that some descriptions were made for. */
#pragma once

#include "io/image/picture.h"

struct change {
    double gain, shift;       /* new sample = gain old sample + shift */
    bool is_other_quantity;   /* such as edges or labels: only the place and the axes still hold */
    bool is_other_file;       /* of another name */
    bool differs_by_page;     /* each page has its own gain and shift */
    bool sets_type;           /* of all pages, whatever each had */
    struct size_limit shrunk; /* for all pages */
    const char *old_name;     /* may be null */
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

/* The one that gives the same values from the new samples. */
static inline struct calibration change_calibration(const struct change *change, struct calibration old)
{
    return (struct calibration){old.scale / change->gain,
                                old.offset - old.scale * change->shift / change->gain};
}
