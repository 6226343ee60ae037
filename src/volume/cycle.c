/* This is the W-cycle over a volume's coarse levels. The levels are small, so one thread runs it. */
#include "volume/levels.h"

#include <string.h>

/* The sweeps after a level's correction have this count and over-relaxation factor, set by judgement. */
enum { LEVEL_SWEEPS = 3 };
#define LEVEL_FACTOR 1.3

/* Returns a part's residual, summed from differences so that a small mass is not lost in the rounding of
 * large weights. `diagonal` receives the equation's diagonal. */
static double residual_of(const struct coarse_level *level, size_t index, double *diagonal)
{
    const struct coarse_part *part = (const struct coarse_part *)level->parts.items + index;
    const struct coarse_contact *contacts = level->contacts.items;
    const double *values = level_values(level);
    double residual = level_targets(level)[index] - part->mass * values[index];
    *diagonal = part->mass;
    for (size_t i = part->contacts; i < part[1].contacts; i++) {
        residual += contacts[i].weight * (values[contacts[i].to] - values[index]);
        *diagonal += contacts[i].weight;
    }
    return residual;
}

/* A part without contacts is solved at once. */
static void sweep(const struct coarse_level *level)
{
    const struct coarse_part *parts = level->parts.items;
    for (size_t i = 1; i < level_size(level); i++) {
        double diagonal, residual = residual_of(level, i, &diagonal);
        level_values(level)[i] += (parts[i].parent ? LEVEL_FACTOR : 1) * residual / diagonal;
    }
}

/* Parts of odd shapes can overshoot. So the values v are scaled by v.target / v.Av, which gives the lowest
 * energy, if that factor is under 1. */
static void undo_overshoot(const struct coarse_level *level)
{
    double *values = level_values(level), gain = 0, cost = 0, diagonal;
    for (size_t i = 1; i < level_size(level); i++) {
        gain += values[i] * level_targets(level)[i];
        cost += values[i] * (level_targets(level)[i] - residual_of(level, i, &diagonal));
    }
    for (size_t i = 1; cost > gain && cost > 0 && i < level_size(level); i++)
        values[i] *= gain / cost;
}

/* Improves the level's values. The next level is visited twice if it has under a third of the parts, since
 * values that are constant on each part make V-cycles stall. */
static void cycle(const struct coarse_level *level, const struct coarse_level *last)
{
    if (level == last) {
        sweep(level);
        return;
    }
    const struct coarse_level *coarse = level + 1;
    const struct coarse_part *parts = level->parts.items;
    double diagonal;
    memset(level_values(coarse), 0, 2 * level_size(coarse) * sizeof(double));
    for (size_t i = 1; i < level_size(level); i++)
        level_targets(coarse)[parts[i].parent] += residual_of(level, i, &diagonal);
    for (int visit = 0; visit < (3 * level_size(coarse) < level_size(level) ? 2 : 1); visit++)
        cycle(coarse, last);
    undo_overshoot(coarse);
    for (size_t i = 1; i < level_size(level); i++)
        level_values(level)[i] += level_values(coarse)[parts[i].parent];
    for (int i = 0; i < LEVEL_SWEEPS; i++)
        sweep(level);
}

void volume_levels_solve(const struct volume_levels *levels)
{
    memset(level_values(levels->all), 0, level_size(levels->all) * sizeof(double));
    cycle(levels->all, levels->all + levels->count - 1);
}
