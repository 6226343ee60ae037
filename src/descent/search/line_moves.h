/* Line moves: along a row or a column, each pixel beside a cut may take the value of the neighbour on either
 * side, or of b. Dynamic programming finds the cheapest of all these choices for a whole run at once, so an
 * outline can shift along its length where no single pixel would gain by going first. */
#pragma once

#include "solve/field.h"

struct line_moves {
    struct field *field;
    enum direction along;
    bool round;                 /* Outlines are measured over 16 neighbours, not the model's 4. */
    const struct tiles *active; /* Moves are tried in these tiles. */
    struct tiles *moved;        /* This gains the tiles in which a pixel changed. */
};

/* Moves the pixels in rows `top` up to `bottom`, which must cover whole tiles. Two rows beyond them are
 * read. */
void line_moves_run(const struct line_moves *moves, size_t top, size_t bottom);
