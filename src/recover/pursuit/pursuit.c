#include "recover/pursuit/pursuit.h"

#include "base/util.h"
#include "recover/pursuit/shake.h"

/* If A has at most this many columns, the working set holds them all. */
enum { SMALL_SET = 640 };

/* A larger A gets at least FEWEST_EXTRA columns besides the support, and NEIGHBOURS_AN_ENTRY for each entry
 * where columns are nearly parallel. The support grows for at most MOST_ROUNDS, and is shaken USUAL_SHAKES
 * times. */
enum { MOST_ROUNDS = 200, FEWEST_EXTRA = 256, NEIGHBOURS_AN_ENTRY = 8, USUAL_SHAKES = 200 };

/* By default, shaking updates about this many table entries at most. */
#define SHAKING_WORK 4e8

/* A fit is exact if its residual is under this share of |b|, for an x of the size of b. */
#define EXACT_FIT 3e-14

/* A rival support costs at most this many noise variances more, and so is at least a twentieth as likely. */
#define RIVAL_MARGIN 6.0

/* A rival casts doubt on the answer if their distance is over this share of the answer's norm. */
#define RIVAL_DISTANCE 0.3

/* Columns are nearly dependent if they multiply an entry's variance by DEPENDENT_INFLATION, and the standard
 * errors reach DEPENDENT_ERROR times |x|. */
#define DEPENDENT_INFLATION 100.0
#define DEPENDENT_ERROR 0.1

static double variance_of(const struct task *task)
{
    return square(fmin(task->options.sigma / task->norm, 1e14));
}

/* The size is |x|^2, in units where b and the columns have norm 1. */
static double size_of(const struct task *task, const struct answer *answer)
{
    double size = 0;
    for (int k = 0; k < answer->count; k++)
        size += square(answer->x[answer->support[k]] * task->map.norms[answer->support[k]] / task->norm);
    return size;
}

static double allowed_misfit(const struct task *task, const struct answer *answer)
{
    double size = size_of(task, answer);
    double of_rounding = square(2 * task->rounding + EXACT_FIT * sqrt(CLAMP(size, 1, 1e6)));
    return fmax(of_rounding,
                variance_of(task) * noise_misfit(task->map.rows - task->map.is_centred - answer->count));
}

double pursuit_price(const struct task *task)
{
    return fmax(variance_of(task) * entry_price(task->map.columns),
                square(2 * task->rounding + EXACT_FIT) / 8);
}

double pursuit_margin(const struct task *task)
{
    return RIVAL_MARGIN * variance_of(task);
}

void pursuit_weigh_rival(const struct task *task, struct answer *answer, double distance)
{
    if (answer->doubt == DOUBT_NONE && distance > square(RIVAL_DISTANCE) * size_of(task, answer))
        answer->doubt = DOUBT_RIVAL;
}

double pursuit_cost(const struct task *task, const struct answer *answer)
{
    return answer->misfit + pursuit_price(task) * answer->count;
}

static void judge(const struct task *task, struct answer *answer)
{
    const struct linear_map *map = &task->map;
    bool is_few =
        answer->count <= trusted_share(task->options.sigma > 0) * map->rows || map->rows >= map->columns;
    answer->doubt = is_few && answer->misfit <= allowed_misfit(task, answer) ? DOUBT_NONE : DOUBT_NOT_SPARSE;
}

/* The recorded mu is half the smallest entry, and the misfit counts in units of the price. */
static ths_status record_step(const struct task *task, struct answer *answer, double price)
{
    double smallest = answer->count ? INFINITY : 0;
    for (int k = 0; k < answer->count; k++)
        smallest = fmin(smallest, fabs(answer->x[answer->support[k]]));
    struct step_record record = {smallest / 2, answer->count + answer->misfit / price};
    return list_append(&answer->history, &record, 1, sizeof record) ? task->map.status
                                                                    : FAIL_MEMORY(task->job->error);
}

bool pursuit_is_narrow(const struct task *task)
{
    return task->map.columns <= SMALL_SET;
}

static int extra_columns(const struct task *task, int count, int for_each)
{
    return pursuit_is_narrow(task) ? SMALL_SET : MAX(FEWEST_EXTRA, for_each * count);
}

/* A round has fitted noise if its new entries saved no more than the best columns do in pure noise. */
static bool has_fitted_noise(const struct task *task, const struct answer *before, const struct answer *after)
{
    double saving = 2 * log(task->map.columns) * before->misfit / (task->map.rows - before->count);
    return after->count > before->count &&
           before->misfit - after->misfit < saving * (after->count - before->count);
}

/* What is not yet fitted counts as noise, so the price falls with the misfit, and by more after a round that
 * found nothing. */
ths_status pursuit_grow(struct working_set *set, struct answer *answer, int most)
{
    const struct task *task = set->task;
    double final = pursuit_price(task), price = INFINITY;
    most = MIN(most, set->capacity);
    working_set_measure(set, answer);
    for (int round = 0, idle = 0; round < MOST_ROUNDS; round++) {
        TRY(job_progress(task->job, log(fmax(answer->misfit, final)) / log(fmin(final, 0.5))));
        TRY(working_set_choose(set, answer, extra_columns(task, answer->count, 1), false));
        double as_noise = answer->misfit * log(task->map.columns + 1) / task->map.rows;
        set->fit.price = price = fmax(final, fmin(idle ? price / 4 : price, as_noise));
        set->fit.most = most;
        stepwise_move(&set->fit, (struct move){-1, -1, 0});
        stepwise_improve(&set->fit, false);
        struct answer before = *answer;
        idle = working_set_store(set, answer) ? 0 : idle + 1;
        working_set_measure(set, answer);
        TRY(record_step(task, answer, price));
        bool is_full = answer->count >= most && answer->misfit > allowed_misfit(task, answer);
        bool is_hopeless =
            answer->count > SMALL_SET && price > final && has_fitted_noise(task, &before, answer);
        if ((idle && price == final) || is_full || is_hopeless)
            break;
    }
    judge(task, answer);
    return THS_OK;
}

void pursuit_adopt(struct working_set *set, struct answer *answer)
{
    working_set_store(set, answer);
    working_set_measure(set, answer);
    judge(set->task, answer);
}

static int shakes_for(const struct working_set *set)
{
    if (!shake_would_help(&set->fit, set->gram))
        return 0;
    int restarts = set->task->options.restarts;
    return restarts >= 0 ? restarts : (int)fmin(USUAL_SHAKES, SHAKING_WORK / 10 / square(set->fit.size));
}

/* The result tells whether the support's columns are nearly dependent. */
static bool set_errors(const struct working_set *set, struct answer *answer)
{
    const struct stepwise *fit = &set->fit;
    double worst = 0, sum = 0, norm = 0;
    for (int k = 0; k < fit->size; k++) {
        double inflation = fit->is_in[k]                     ? -stepwise_at(fit, k, k)
                           : answer->x[set->columns[k]] != 0 ? INFINITY
                                                             : 0;
        answer->errors[set->columns[k]] =
            set->task->options.sigma * sqrt(inflation) / working_set_norm(set, k);
        worst = fmax(worst, inflation);
        sum += inflation * variance_of(set->task);
        norm += square(stepwise_value(fit, k));
    }
    return worst > DEPENDENT_INFLATION && sum > square(DEPENDENT_ERROR) * norm;
}

ths_status pursuit_examine(struct working_set *set, struct answer *answer, bool may_move)
{
    const struct task *task = set->task;
    struct stepwise *fit = &set->fit;
    working_set_measure(set, answer);
    TRY(working_set_choose(set, answer, extra_columns(task, answer->count, 0), true));
    if (fit->size < task->map.columns && shake_would_help(fit, set->gram))
        TRY(working_set_choose(set, answer, extra_columns(task, answer->count, NEIGHBOURS_AN_ENTRY), true));
    fit->price = pursuit_price(task);
    fit->most = MAX(fit->count, task->map.rows / 2);
    double cost = stepwise_cost(fit);
    if (may_move)
        stepwise_improve(fit, true);
    double rival;
    TRY(shake(fit, &set->spare, may_move ? shakes_for(set) : 0, pursuit_margin(task), &set->seed, &rival,
              task->job));
    if (may_move && stepwise_cost(fit) < cost)
        pursuit_adopt(set, answer);
    if (set_errors(set, answer) && answer->doubt == DOUBT_NONE)
        answer->doubt = DOUBT_DEPENDENT;
    pursuit_weigh_rival(task, answer, rival);
    return task->map.status;
}
