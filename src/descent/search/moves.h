/* Local changes of x that move, add and remove cuts where that lowers the energy. Descent cannot make them:
 * it never carries a pixel across a cut. */
#pragma once

#include "solve/field.h"

struct moves {
    int rounds; /* of line moves, each along the rows and then the columns */
    bool spots; /* whether to look for small objects too */
    bool round; /* measure outlines by their true length */
};

/* Needs omega to fit x, and leaves it so. */
ths_status moves_run(struct field *field, struct moves moves, struct job *job);
