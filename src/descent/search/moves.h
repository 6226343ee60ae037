/* Local changes of x that move, add and remove cuts where that lowers the energy. Descent cannot make them:
 * it never carries a pixel across a cut. */
#pragma once

#include "solve/field.h"

struct moves {
    int rounds; /* A round is line moves along the rows and then the columns. */
    bool spots; /* Small objects are sought too. */
    bool round; /* Outlines are measured by their true length. */
};

/* omega must equal H(D x), and does so again afterwards. */
ths_status moves_run(struct field *field, struct moves moves, struct job *job);
