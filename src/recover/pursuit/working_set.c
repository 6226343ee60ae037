#include "recover/pursuit/working_set.h"

#include "base/blas_room.h"
#include "base/stats.h"
#include "base/util.h"

#include <string.h>

/* A set has room for MOST_COLUMNS. A limit on memory may lower that to about FEWEST_COLUMNS. */
enum { MOST_COLUMNS = 4096, FEWEST_COLUMNS = 64 };

/* A set needs three tables, the columns themselves if A is dense, and some vectors. */
static double bytes_for(const struct task *task, double columns)
{
    const struct linear_map *map = &task->map;
    double values = 3 * square(columns + 1) + (map->given ? 0 : columns * map->rows) + 16.0 * map->columns +
                    4.0 * map->rows;
    return values * sizeof(double) + (double)blas_room(1);
}

int working_set_capacity(const struct task *task)
{
    int columns = MIN(task->map.columns, MOST_COLUMNS);
    while (bytes_for(task, columns) > (double)task->job->max_memory) {
        if (columns <= FEWEST_COLUMNS)
            return 0;
        columns -= columns / 8;
    }
    return columns;
}

/* The tables are touched only as far as they are used. */
bool working_set_init(struct working_set *self, struct task *task, int capacity)
{
    size_t side = (size_t)capacity + 1, n = (size_t)task->map.columns;
    *self = (struct working_set){.task = task, .capacity = capacity, .seed = task->options.seed};
    struct arena *arena = &self->arena;
    self->columns = arena_take(arena, side, sizeof(int));
    self->gram.values = arena_take(arena, side * side, sizeof(double));
    self->residual = arena_take(arena, (size_t)task->map.rows, sizeof(double));
    self->products = arena_take(arena, n, sizeof(double));
    self->scores = arena_take(arena, 2 * n, sizeof(double));
    self->places = arena_take(arena, n, sizeof(int));
    self->order = arena_take(arena, side, sizeof(int));
    self->fit = (struct stepwise){.held = -1,
                                  .nonnegative = task->options.nonnegative,
                                  .pivots = arena_take(arena, side, sizeof(double)),
                                  .old_values = arena_take(arena, side, sizeof(double))};
    struct stepwise *fits[] = {&self->fit, &self->spare};
    for (size_t i = 0; i < COUNT(fits); i++) {
        fits[i]->table.values = arena_take(arena, side * side, sizeof(double));
        fits[i]->is_in = arena_take(arena, side, sizeof(bool));
    }
    return !arena->failed;
}

void working_set_measure(struct working_set *self, struct answer *answer)
{
    struct task *task = self->task;
    map_apply(&task->map, answer->x, self->residual);
    for (int i = 0; i < task->map.rows; i++)
        self->residual[i] = (task->b[i] - self->residual[i]) / task->norm;
    if (task->map.is_centred) /* Rounding may have left a small mean. */
        vector_centre(self->residual, task->map.rows);
    answer->misfit = vector_dot(self->residual, self->residual, task->map.rows);
}

/* The free columns with the largest normalised products join `order` until its size is `wanted`. `places`
 * marks the columns that are taken. */
static int take_best(struct working_set *self, const double *products, bool only_positive, int size,
                     int wanted)
{
    const struct linear_map *map = &self->task->map;
    double *scores = self->scores, *sorted = scores + map->columns;
    for (int j = 0; j < map->columns; j++) {
        bool is_free = !self->places[j] && map->norms[j] > 0;
        sorted[j] = scores[j] =
            is_free ? (only_positive ? products[j] : fabs(products[j])) / map->norms[j] : -INFINITY;
    }
    double least = wanted > size
                       ? select_rank(sorted, (size_t)map->columns, (size_t)(map->columns - (wanted - size)))
                       : INFINITY;
    for (int ties = 0; ties < 2; ties++)
        for (int j = 0; j < map->columns && size < wanted; j++)
            if (scores[j] > -INFINITY && (ties ? scores[j] == least : scores[j] > least)) {
                self->places[j] = true;
                self->order[size++] = j;
            }
    return size;
}

/* A column that is like any of some entries is like their sum with random signs. But where all columns are
 * alike, as steps are, the entries hide each other in that sum. So up to MOST_SUMS entries get a sum each. */
static int take_neighbours(struct working_set *self, const struct answer *answer, int size, int wanted)
{
    enum { MOST_SUMS = 32 };
    struct linear_map *map = &self->task->map;
    int sums = answer->count <= MOST_SUMS ? answer->count : 1;
    for (int sum = 0; sum < sums; sum++) {
        memset(map->wide, 0, (size_t)map->columns * sizeof(double));
        for (int k = sum; k < answer->count; k += sums)
            map->wide[answer->support[k]] =
                (random_uniform(&self->seed) < 0.5 ? -1 : 1) / map->norms[answer->support[k]];
        map_apply(map, map->wide, map->tall);
        map_apply_transposed(map, map->tall, map->wide);
        size = take_best(self, map->wide, false, size, size + (wanted - size) / (sums - sum));
    }
    return size;
}

/* `order` receives the next set of columns, and the result is their number. */
static int list_columns(struct working_set *self, const struct answer *answer, int extra, bool neighbours)
{
    struct linear_map *map = &self->task->map;
    int size = answer->count, wanted = MIN(size + extra, self->capacity);
    memset(self->places, 0, (size_t)map->columns * sizeof(int));
    for (int k = 0; k < size; k++)
        self->places[self->order[k] = answer->support[k]] = true;
    if (neighbours && wanted < map->columns)
        size = take_neighbours(self, answer, size, wanted - (wanted - size) / 4);
    return take_best(self, self->products, self->fit.nonnegative, size, wanted);
}

/* The columns that the last set had come first, and keep their products. The result is their number. */
static int keep_known(struct working_set *self, int size)
{
    struct dense old = {self->spare.table.values, self->gram.rows, self->gram.rows};
    memcpy(old.values, self->gram.values, (size_t)old.rows * (size_t)old.rows * sizeof(double));
    memset(self->places, -1, (size_t)self->task->map.columns * sizeof(int));
    for (int k = 0; k < old.rows; k++)
        self->places[self->columns[k]] = k;
    int known = 0;
    for (int k = 0, last = size; k < size; k++)
        self->columns[self->places[self->order[k]] >= 0 ? known++ : --last] = self->order[k];
    self->gram.rows = self->gram.columns = size;
    for (int k = 0; k < known; k++)
        for (int i = 0; i < known; i++)
            dense_column(self->gram, k)[i] =
                dense_column(old, self->places[self->columns[k]])[self->places[self->columns[i]]];
    return known;
}

double working_set_norm(const struct working_set *self, int k)
{
    return sqrt(fmax(dense_column(self->gram, k)[k], 1e-300));
}

/* The table is built for the residual, and x is added after the sweeps. So each new set refines x, and
 * rounding is relative to the residual. */
static void fit_support(struct working_set *self, const struct answer *answer)
{
    struct stepwise *fit = &self->fit;
    int size = fit->size = fit->most = self->gram.rows;
    fit->table.rows = fit->table.columns = size + 1;
    fit->count = 0;
    double *last = dense_column(fit->table, size), *inverses = fit->old_values;
    for (int k = 0; k < size; k++)
        inverses[k] = 1 / working_set_norm(self, k);
    for (int k = 0; k < size; k++) {
        for (int i = 0; i < size; i++)
            dense_column(fit->table, k)[i] = dense_column(self->gram, k)[i] * inverses[i] * inverses[k];
        last[k] = dense_column(fit->table, k)[size] = self->products[self->columns[k]] * inverses[k];
        fit->is_in[k] = false;
    }
    last[size] = answer->misfit;
    for (int k = 0; k < size; k++)
        if (answer->x[self->columns[k]] != 0 && stepwise_may_add(fit, k))
            stepwise_sweep(fit, k);

    /* A column that depends on the others stays out, and its value goes to them. */
    for (int k = 0; k < size; k++) {
        double value = answer->x[self->columns[k]] / inverses[k] / self->task->norm;
        for (int i = 0; value != 0 && !fit->is_in[k] && i < size; i++)
            last[i] += fit->is_in[i] ? value * stepwise_at(fit, k, i) : 0;
        last[k] += fit->is_in[k] ? value : 0;
    }
    for (int k = 0; k < size; k++)
        dense_column(fit->table, k)[size] = last[k];
}

static ths_status fit_listed(struct working_set *self, const struct answer *answer, int size)
{
    struct linear_map *map = &self->task->map;
    int known = keep_known(self, size);
    if (!map_gram(map, self->columns, known, self->gram))
        return FAIL_MEMORY(map->error);
    fit_support(self, answer);
    return map->status;
}

ths_status working_set_choose(struct working_set *self, const struct answer *answer, int extra,
                              bool neighbours)
{
    map_apply_transposed(&self->task->map, self->residual, self->products);
    return fit_listed(self, answer, list_columns(self, answer, extra, neighbours));
}

/* Likeness spreads from the column to similar columns, and on from them, in HOPS products with A^T A. */
static int list_near(struct working_set *self, int column, int wanted)
{
    enum { HOPS = 3 };
    struct linear_map *map = &self->task->map;
    memset(map->wide, 0, (size_t)map->columns * sizeof(double));
    map->wide[column] = 1;
    for (int hop = 0; hop < HOPS; hop++) {
        for (int j = 0; j < map->columns; j++)
            map->wide[j] = map->norms[j] > 0 ? fabs(map->wide[j]) / square(map->norms[j]) : 0;
        map_apply(map, map->wide, map->tall);
        map_apply_transposed(map, map->tall, map->wide);
    }
    memset(self->places, 0, (size_t)map->columns * sizeof(int));
    int size = take_best(self, map->wide, false, 0, wanted / 3);
    return take_best(self, map->wide, false, size, wanted);
}

ths_status working_set_choose_near(struct working_set *self, const struct answer *answer, int column,
                                   int size)
{
    map_apply_transposed(&self->task->map, self->residual, self->products);
    return fit_listed(self, answer, list_near(self, column, MIN(size, self->capacity)));
}

bool working_set_store(const struct working_set *self, struct answer *answer)
{
    bool has_changed = false;
    for (int k = 0; k < self->fit.size; k++) {
        double *entry = &answer->x[self->columns[k]],
               value = stepwise_value(&self->fit, k) * self->task->norm / working_set_norm(self, k);
        has_changed |= (*entry != 0) != (value != 0);
        *entry = value;
    }
    answer->count = 0;
    for (int j = 0; j < self->task->map.columns; j++)
        if (answer->x[j] != 0)
            answer->support[answer->count++] = j;
    return has_changed;
}
