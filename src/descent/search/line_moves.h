/* Line moves: along a row or a column, each pixel beside a cut may take the value of the neighbour on either
 * side, or of b. Dynamic programming finds the cheapest of all these choices for a whole run at once, so an
 * outline can shift along its length where no single pixel would gain by going first. */
#pragma once

#include "solve/field.h"

struct line_moves {
    struct field *field;
    enum direction along;
    bool round;                 /* measure outlines over 16 neighbours, and not over the model's 4 */
    const struct tiles *active; /* where to try */
    struct tiles *moved;        /* gets the tiles in which a pixel changed */
};

/* Moves the pixels of the rows from `top` up to `bottom`, which hold whole tiles. It reads two rows beyond
 * them. */
void line_moves_run(const struct line_moves *moves, size_t top, size_t bottom);
