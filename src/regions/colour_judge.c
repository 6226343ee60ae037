/* Merging flat regions of areas a and b, whose means differ by d, raises the data's energy by
 *
 *   alpha / 2  a b / (a + b)  <d>
 *
 * and saves 1 for each link of their border. The cost is the root of that ratio, so it grows as the contrast
 * does. */
#include "photo/adaptive.h"
#include "regions/judge.h"

#include <math.h>

/* A merge that leaves the energy as it is has this cost, which only sets the scale of the levels. */
#define BREAK_EVEN_COST 0.1

static double cost(const struct merge_judge *judge, const struct border *border)
{
    const struct colour_judge *self = (const struct colour_judge *)judge;
    size_t channels = self->moments.channels;
    const double *first = moments_mean(&self->moments, border->sides[0]),
                 *second = moments_mean(&self->moments, border->sides[1]);
    double a = (double)self->moments.pixels[border->sides[0]],
           b = (double)self->moments.pixels[border->sides[1]], brightness = 0;
    double difference = colour_distance(&self->moments, first, second);
    for (size_t c = 0; self->is_adaptive && c < channels; c++)
        brightness += (first[c] + second[c]) / 2 / (double)channels;
    double slope = self->is_adaptive ? adaptive_slope((float)brightness) : 1;
    return BREAK_EVEN_COST * slope * sqrt(self->alpha / 2 * a * b / (a + b) * difference / border->length);
}

static void merge(struct merge_judge *judge, uint32_t kept, uint32_t absorbed)
{
    struct moments *moments = &((struct colour_judge *)judge)->moments;
    double mass = moments->masses[kept] += moments->masses[absorbed];
    double *mean = moments_mean(moments, kept);
    moments->pixels[kept] += moments->pixels[absorbed];
    for (size_t c = 0; mass > 0 && c < moments->channels; c++)
        mean[c] += moments->masses[absorbed] / mass * (moments_mean(moments, absorbed)[c] - mean[c]);
}

ths_status colour_judge_init(struct colour_judge *self, const struct partition *partition,
                             const struct source *source, struct job *job)
{
    self->judge = (struct merge_judge){cost, merge, .needless = BREAK_EVEN_COST};
    TRY(job_check_memory(job,
                         size_from((double)moments_bytes(partition->count, (size_t)source->colour.channels) +
                                   borders_bytes((double)partition->count, partition->plane_height))));
    return moments_measure(&self->moments, partition, source, FAINT_RIM, job->error);
}
