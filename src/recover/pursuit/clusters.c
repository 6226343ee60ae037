#include "recover/pursuit/clusters.h"

#include "base/alloc.h"
#include "base/util.h"
#include "recover/pursuit/pursuit.h"
#include "recover/pursuit/shake.h"

/* A cluster is searched among CLUSTER_COLUMNS columns, with SHAKES_AN_ENTRY random moves for each entry, up
 * to MOST_SHAKES. */
enum { CLUSTER_COLUMNS = 96, SHAKES_AN_ENTRY = 24, MOST_SHAKES = 200 };

/* An entry is in a cluster if the other entries multiply its variance by more than this. */
#define CLUSTERED_INFLATION 1.2

static bool is_clustered(const struct task *task, const struct answer *answer, int column)
{
    return square(answer->errors[column] * task->map.norms[column] / task->options.sigma) >
           CLUSTERED_INFLATION;
}

static ths_status shake_cluster(struct working_set *set, struct answer *answer, double *rival)
{
    const struct task *task = set->task;
    struct stepwise *fit = &set->fit;
    double margin = pursuit_margin(task);
    fit->price = pursuit_price(task);
    fit->most = fit->count + MIN(fit->size / 4, set->capacity - answer->count);
    double cost = stepwise_cost(fit);
    stepwise_improve(fit, true);
    int shakes = MIN(SHAKES_AN_ENTRY * fit->count, MOST_SHAKES);
    TRY(shake(fit, &set->spare, shakes, margin, &set->seed, rival, task->job));
    if (stepwise_cost(fit) < cost - LEAST_SHAKEN_GAIN * margin)
        pursuit_adopt(set, answer);
    return THS_OK;
}

static ths_status shake_pending(struct working_set *set, struct answer *answer, bool *is_pending)
{
    const struct task *task = set->task;
    double rivals = 0;
    for (int j = 0; j < task->map.columns; j++) {
        if (!is_pending[j])
            continue;
        double rival;
        TRY(working_set_choose_near(set, answer, j, CLUSTER_COLUMNS));
        for (int k = 0; k < set->fit.size / 3; k++)
            is_pending[set->order[k]] = false;
        TRY(shake_cluster(set, answer, &rival));
        rivals += rival;
    }
    pursuit_weigh_rival(task, answer, rivals);
    return THS_OK;
}

ths_status clusters_shake(struct working_set *set, struct answer *answer)
{
    const struct task *task = set->task;
    bool *is_pending = alloc_zeroed((size_t)task->map.columns, sizeof(bool));
    if (!is_pending)
        return FAIL_MEMORY(task->job->error);
    for (int k = 0; k < answer->count; k++)
        is_pending[answer->support[k]] = is_clustered(task, answer, answer->support[k]);
    ths_status status = shake_pending(set, answer, is_pending);
    alloc_free(is_pending);
    return status;
}
