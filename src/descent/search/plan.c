#include "descent/search/plan.h"

#include <math.h>

/* The limits on lambda and the efforts were chosen for energy and time on four Kodak photos and one from a
 * phone. Constants that name no data were set by judgement. */

/* Where a cut's price, in squared errors, is under LEAST_HALVED_KAPPA, single pixels would be objects, and
 * halving would lose them. From twice that price, the full size is halved above LEAST_HALVED_LAMBDA. */
#define LEAST_HALVED_KAPPA 0.04
#define LEAST_HALVED_LAMBDA 30.0

/* A level is halved only if its longer side has more than LEAST_HALVED_SIDE pixels. From FIRST_SMALL_LEVEL, a
 * quarter of the size, levels are settled closely. */
enum { LEAST_HALVED_SIDE = 16, FIRST_SMALL_LEVEL = 2 };

/* Curved outlines take this many rounds of line moves, since they start as boxes whose corners move one pixel
 * a round. */
enum { ROUNDS_FOR_CURVES = 4 };

/* An effort multiplies the usual count of primal-dual iterations. Iterations on a halved level are cheap, and
 * spare the larger levels long cracks. */
#define WHOLE_EFFORT 0.9
#define SMALLEST_EFFORT 1.2
#define QUICK_WHOLE_EFFORT 0.42
#define QUICK_SMALLEST_EFFORT 0.7

/* On a halved level whose lambda is at most MILD_LAMBDA, the usual effort would be very few iterations.
 * MILD_EFFORT gives enough to leave nothing to settle. */
#define MILD_LAMBDA 25.0
#define MILD_EFFORT 1.7

/* A level searches up to this lambda, which takes as long as a mild lambda does at full size. */
#define MOST_LAMBDA_WHOLE 100.0
#define MOST_LAMBDA_HALVED 260.0
#define MOST_LAMBDA_QUARTERED 12500.0

/* A level is halved sooner if that loses little. */
static double most_searched_lambda(struct model model, int level, struct search search)
{
    if (level == 0)
        return model_kappa(model) >= 2 * LEAST_HALVED_KAPPA && !search.exact ? LEAST_HALVED_LAMBDA
                                                                             : MOST_LAMBDA_WHOLE;
    if (level == 1 || model_kappa(model) >= LEAST_HALVED_KAPPA)
        return MOST_LAMBDA_HALVED;
    return level == 2 ? MOST_LAMBDA_QUARTERED : INFINITY;
}

bool plan_halves(struct model model, size_t longest_side, int level, struct search search)
{
    return model_lambda(model) > most_searched_lambda(model, level, search) &&
           longest_side > LEAST_HALVED_SIDE;
}

static double effort_for(struct model model, int level, struct search search)
{
    if (level == 0)
        return search.quick ? QUICK_WHOLE_EFFORT : WHOLE_EFFORT;
    if (search.quick)
        return QUICK_SMALLEST_EFFORT;
    return model_lambda(model) <= MILD_LAMBDA ? MILD_EFFORT : SMALLEST_EFFORT;
}

/* In a trial of the published method, the energy came within 1% of its limit after about 40 iterations at
 * lambda 11, 60 at 40 and 200 at 1,000. */
int plan_iterations(struct model model, int level, struct search search)
{
    double usual = 10 + 6.5 * sqrt(fmin(model_lambda(model), MOST_SEARCH_LAMBDA));
    return (int)fmin(effort_for(model, level, search) * usual, MOST_SEARCH_ITERATIONS);
}

/* A cut must be worth a little more than its price, which saves iterations. */
double plan_cut_markup(int iteration, int count)
{
    return 1.1 + 0.25 * (iteration + 0.5) / count;
}

bool plan_settles(double stiffness)
{
    return stiffness > MILD_LAMBDA;
}

/* A start needs the differences right to a small part of mu. A residual r moves them by r / lambda if it is
 * local, but by r / sqrt(lambda) if it is as wide as the smoothing. Wide residuals drive cracks through
 * gradients, link by link. So the small levels remove them too: there a crack is short and cheap. On 13
 * photos at lambda 100,000, that nearly halved the time. */
double plan_settled_residual(struct model model, int level)
{
    double lambda = model_lambda(model);
    return (level < FIRST_SMALL_LEVEL ? 0.1 * lambda : 0.02 * sqrt(lambda)) * model.mu;
}

int plan_rounds(enum usual_rounds usual, struct search search)
{
    if (search.quick && search.is_frame)
        return search.round ? 1 : (int)usual / 2;
    return (search.round ? ROUNDS_FOR_CURVES : (int)usual) / (search.quick ? 2 : 1);
}
