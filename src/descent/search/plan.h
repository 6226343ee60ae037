/* What the search does on each level of its pyramid, for pictures and volumes alike. Level 0 is the whole.
 * docs/method.md says how the constants were chosen. */
#pragma once

#include "model/model.h"

struct search {
    bool quick;    /* spend under half of the time */
    bool round;    /* let outlines follow curves */
    bool exact;    /* halve late, since every pixel of an outline counts */
    bool is_frame; /* of a steady video, whose outlines get rounder as frames are blended */
};

bool plan_halves(struct model model, size_t longest_side, int level, struct search search);

/* The share of the primal-dual method's usual iterations, on the smallest level. */
double plan_effort(struct model model, int level, struct search search);

/* Whether a level that was searched must be solved before it is doubled, and to which residual. */
bool plan_settles(double stiffness);
double plan_settled_residual(struct model model, int level);

enum { MOST_SETTLING_STEPS = 1000 };

/* The rounds of line moves: after the primal-dual method, after doubling, and after doubling to the whole. */
enum moment { ROUNDS_SEARCHED = 1, ROUNDS_DOUBLED = 3, ROUNDS_LAST = 2 };

int plan_rounds(enum moment moment, struct search search);

/* The share of a cut's price that a pixel must lose to its misfit, to join a spot. A line three pixels wide
 * pays 2/3 for each, and wider ones are seen by the coarser level. */
#define LEAST_MISFIT 0.4

/* The share of its price at which a spot's new outline counts, since line moves will shorten it. */
#define NEW_CUT_PRICE 0.8F
