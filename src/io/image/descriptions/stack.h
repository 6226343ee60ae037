/* How a stack's pages make up volumes, and the size of their voxels. */
#pragma once

#include "io/image/picture.h"

enum stack_axis { STACK_CHANNEL, STACK_PLANE, STACK_TIME, STACK_AXES };

struct stack {
    size_t counts[STACK_AXES];  /* the planes' is 0 if all pages are planes, however many there are */
    size_t strides[STACK_AXES]; /* in pages */
    double spacing;             /* of the planes, in the unit of the pixels' sides; 0 if it is not told */
};

/* From the first page's description, by ImageJ or OME. */
ths_status stack_describe(struct stack *stack, const struct picture *first, ths_error *error);

/* Makes `source` a page whose maps ImageJ takes for a stack of one channel. `sides` are along x, y and z, and
 * the unit may be empty. */
bool stack_make_source(struct picture *source, const struct stack *stack, const float sides[3],
                       const char *unit);
