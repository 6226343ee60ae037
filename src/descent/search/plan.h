/* The plan of the search on each level of its pyramid, for pictures and volumes alike. Level 0 has the full
 * size. */
#pragma once

#include "model/model.h"

struct search {
    bool quick;    /* The search takes under half of the time. */
    bool round;    /* Outlines follow curves. */
    bool exact;    /* Halving starts late, since every pixel of an outline counts. */
    bool is_frame; /* Blending a steady video's frames will round the outlines. */
};

bool plan_halves(struct model model, size_t longest_side, int level, struct search search);

/* The primal-dual method lowers a larger lambda to MOST_SEARCH_LAMBDA, which gives nearly the same edges
 * sooner. The limit was set by judgement, and MOST_SEARCH_ITERATIONS is enough for it. */
enum { MOST_SEARCH_LAMBDA = 1000, MOST_SEARCH_ITERATIONS = 260 };

/* Returns the count of primal-dual iterations on the smallest level. */
int plan_iterations(struct model model, int level, struct search search);

/* Returns the factor on a cut's price in one of `count` primal-dual iterations. */
double plan_cut_markup(int iteration, int count);

/* These tell whether a searched level must be solved before it is doubled, and to which residual. */
bool plan_settles(double stiffness);
double plan_settled_residual(struct model model, int level);

enum { MOST_SETTLING_STEPS = 1000 }; /* Settling gives up after this many steps of BCD. */

/* Line moves take this many rounds after the primal-dual method, after doubling, and after doubling to the
 * full size. Like the two shares below, the counts were set by judgement, between energy and time. */
enum usual_rounds { ROUNDS_SEARCHED = 1, ROUNDS_DOUBLED = 3, ROUNDS_LAST = 2 };

int plan_rounds(enum usual_rounds usual, struct search search);

/* A pixel may join a spot if its misfit costs this share of a cut's price. A line three pixels wide pays 2/3
 * for each pixel, and the coarser level sees wider ones. */
#define LEAST_MISFIT 0.4

/* A spot's new outline counts at this share of its price, since line moves will shorten it. */
#define NEW_CUT_PRICE 0.8F
