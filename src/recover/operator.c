#include "recover/operator.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "base/util.h"
#include "base/view.h"
#include "base/view_check.h"

#include <math.h>
#include <string.h>

#define LARGEST_ENTRY 1e150 /* The square of an entry must fit into a double. */

/* A column counts as constant if centring leaves less than this share of its squared norm. */
#define CONSTANT_SHARE 1e-13

/* If A is given as functions, this many random vectors estimate its columns' norms to about an eighth. */
enum { PROBES = 32 };

ths_status check_finite(const ths_matrix *matrix, const char *name, ths_error *error)
{
    for (size_t i = 0; i < matrix->rows; i++)
        for (size_t j = 0; j < matrix->columns; j++)
            if (!(fabs(*matrix_at(matrix, i, j)) <= LARGEST_ENTRY))
                return FAIL(error, THS_ERROR_DATA, "row %zu, column %zu of %s is missing, NaN or over 1e150",
                            i + 1, j + 1, name);
    return THS_OK;
}

double vector_centre(double *values, int count)
{
    double mean = 0;
    for (int i = 0; i < count; i++)
        mean += values[i] / count;
    for (int i = 0; i < count; i++)
        values[i] -= mean;
    return mean;
}

static bool has_columns(const struct linear_map *map)
{
    return map->given && map->given->starts;
}

static void call_function(struct linear_map *map, bool is_transposed, const double *from, double *to)
{
    const ths_operator *given = map->given;
    int count = is_transposed ? map->columns : map->rows;
    if (map->status == THS_OK &&
        !(is_transposed ? given->apply_transposed : given->apply)(given->user, from, to))
        map->status = FAIL(map->error, THS_ERROR_CANCELLED, "cancelled");
    if (map->status == THS_OK && !isfinite(vector_dot(to, to, count)))
        map->status =
            FAIL(map->error, THS_ERROR_DATA, "a function of A gave a value that is NaN or over 1e150");
    if (map->status != THS_OK)
        memset(to, 0, (size_t)count * sizeof(double));
}

static void add_column(const ths_operator *a, int column, double scale, double *y)
{
    for (size_t at = a->starts[column]; at < a->starts[column + 1]; at++)
        y[a->indices[at]] += scale * a->values[at];
}

static void clear_column(const ths_operator *a, int column, double *y)
{
    for (size_t at = a->starts[column]; at < a->starts[column + 1]; at++)
        y[a->indices[at]] = 0;
}

static double dot_with_column(const ths_operator *a, int column, const double *y)
{
    double sum = 0;
    for (size_t at = a->starts[column]; at < a->starts[column + 1]; at++)
        sum += y[a->indices[at]] * a->values[at];
    return sum;
}

void map_apply(struct linear_map *map, const double *x, double *y)
{
    if (has_columns(map)) {
        memset(y, 0, (size_t)map->rows * sizeof(double));
        for (int j = 0; j < map->columns; j++)
            if (x[j] != 0)
                add_column(map->given, j, x[j], y);
    } else if (map->given) {
        call_function(map, false, x, y);
    } else {
        (map->is_transposed ? dense_apply_transposed : dense_apply)(map->dense, x, 1, 0, y);
    }
    if (map->is_centred)
        vector_centre(y, map->rows);
}

void map_apply_transposed(struct linear_map *map, const double *y, double *x)
{
    if (has_columns(map))
        for (int j = 0; j < map->columns; j++)
            x[j] = dot_with_column(map->given, j, y);
    else if (map->given)
        call_function(map, true, y, x);
    else
        (map->is_transposed ? dense_apply : dense_apply_transposed)(map->dense, y, 1, 0, x);
}

static void get_column(struct linear_map *map, int column, double *to)
{
    if (has_columns(map)) {
        memset(to, 0, (size_t)map->rows * sizeof(double));
        add_column(map->given, column, 1, to);
    } else if (map->given) {
        memset(map->wide, 0, (size_t)map->columns * sizeof(double));
        map->wide[column] = 1;
        call_function(map, false, map->wide, to);
    } else {
        for (int i = 0; i < map->rows; i++)
            to[i] = map->is_transposed ? dense_column(map->dense, i)[column]
                                       : dense_column(map->dense, column)[i];
    }
    if (map->is_centred)
        vector_centre(to, map->rows);
    if (!(map->norms[column] > 0))
        memset(to, 0, (size_t)map->rows * sizeof(double));
}

void map_gather(struct linear_map *map, const int *columns, struct dense block)
{
    for (int k = 0; k < block.columns; k++)
        get_column(map, columns ? columns[k] : k, dense_column(block, k));
}

static bool gram_of_dense(struct linear_map *map, const int *columns, int known, struct dense gram)
{
    struct dense block = {alloc_bulk((size_t)map->rows, (size_t)gram.rows * sizeof(double)), map->rows,
                          gram.rows};
    if (!block.values)
        return false;
    map_gather(map, columns, block);
    dense_inner_products(block, (struct dense){dense_column(block, known), block.rows, block.columns - known},
                         dense_column(gram, known));
    alloc_free(block.values);
    return true;
}

static void gram_of_columns(struct linear_map *map, const int *columns, int known, struct dense gram)
{
    memset(map->tall, 0, (size_t)map->rows * sizeof(double));
    for (int k = known; k < gram.rows; k++) {
        add_column(map->given, columns[k], 1, map->tall);
        for (int i = 0; i <= k; i++)
            dense_column(gram, k)[i] = dot_with_column(map->given, columns[i], map->tall) -
                                       map->rows * map->means[columns[i]] * map->means[columns[k]];
        clear_column(map->given, columns[k], map->tall);
    }
}

static void gram_of_functions(struct linear_map *map, const int *columns, int known, struct dense gram)
{
    for (int k = known; k < gram.rows; k++) {
        get_column(map, columns[k], map->tall);
        call_function(map, true, map->tall, map->wide);
        for (int i = 0; i <= k; i++)
            dense_column(gram, k)[i] = map->wide[columns[i]];
    }
}

bool map_gram(struct linear_map *map, const int *columns, int known, struct dense gram)
{
    if (has_columns(map))
        gram_of_columns(map, columns, known, gram);
    else if (map->given)
        gram_of_functions(map, columns, known, gram);
    else if (known < gram.rows && !gram_of_dense(map, columns, known, gram))
        return false;
    for (int k = known; k < gram.rows; k++)
        for (int i = 0; i < k; i++)
            dense_column(gram, i)[k] = dense_column(gram, k)[i];
    return true;
}

/* The next three functions leave the columns' squared norms, before centring, in map->norms. */
static void square_dense(struct linear_map *map)
{
    for (int line = 0; line < map->dense.columns; line++) {
        const double *values = dense_column(map->dense, line);
        if (!map->is_transposed)
            map->norms[line] = vector_dot(values, values, map->rows);
        for (int j = 0; map->is_transposed && j < map->columns; j++)
            map->norms[j] += square(values[j]);
    }
}

static void square_columns(struct linear_map *map)
{
    memset(map->tall, 0, (size_t)map->rows * sizeof(double));
    for (int j = 0; j < map->columns; j++) {
        add_column(map->given, j, 1, map->tall);
        map->norms[j] = dot_with_column(map->given, j, map->tall);
        clear_column(map->given, j, map->tall);
    }
}

static void square_functions(struct linear_map *map)
{
    uint64_t seed = 1;
    for (int probe = 0; probe < PROBES; probe++) {
        for (int i = 0; i < map->rows; i++)
            map->tall[i] = random_normal(&seed);
        if (map->is_centred)
            vector_centre(map->tall, map->rows);
        call_function(map, true, map->tall, map->wide);
        for (int j = 0; j < map->columns; j++)
            map->norms[j] += square(map->wide[j]) / PROBES + map->rows * square(map->means[j]) / PROBES;
    }
}

static ths_status measure_columns(struct linear_map *map, struct arena *arena)
{
    map->means = arena_take(arena, (size_t)map->columns, sizeof(double));
    map->norms = arena_take(arena, (size_t)map->columns, sizeof(double));
    map->wide = arena_take(arena, (size_t)map->columns, sizeof(double));
    map->tall = arena_take(arena, (size_t)map->rows, sizeof(double));
    if (arena->failed)
        return FAIL_MEMORY(map->error);
    for (int i = 0; i < map->rows; i++)
        map->tall[i] = 1.0 / map->rows;
    if (map->is_centred)
        map_apply_transposed(map, map->tall, map->means);
    (has_columns(map) ? square_columns : map->given ? square_functions : square_dense)(map);
    for (int j = 0; j < map->columns; j++) {
        double centred = map->norms[j] - map->rows * square(map->means[j]);
        map->norms[j] =
            centred <= fmax(CONSTANT_SHARE * map->norms[j], 1e-300) && isfinite(centred) ? 0 : sqrt(centred);
    }
    return map->status;
}

ths_status map_of_matrix(struct linear_map *map, const ths_matrix *a, bool is_centred, struct arena *arena,
                         ths_error *error)
{
    int m = (int)a->rows, n = (int)a->columns;
    ptrdiff_t size = sizeof(double), row_stride = matrix_row_stride(a),
              column_stride = matrix_column_stride(a);
    *map = (struct linear_map){m, n, {a->data, m, n}, .is_centred = is_centred, .error = error};
    if (column_stride == size && row_stride == n * size) {
        map->dense = (struct dense){a->data, n, m};
        map->is_transposed = true;
    } else if (row_stride != size || column_stride != m * size) {
        map->dense.values = arena_take(arena, a->rows * a->columns, sizeof(double));
        for (size_t i = 0; map->dense.values && i < a->rows * a->columns; i++)
            map->dense.values[i] = *matrix_at(a, i % a->rows, i / a->rows);
    }
    TRY(measure_columns(map, arena));
    for (int j = 0; j < n; j++)
        if (!(map->norms[j] <= LARGEST_ENTRY))
            return check_finite(a, "A", error);
    return THS_OK;
}

static ths_status check_columns(const ths_operator *a, ths_error *error)
{
    bool is_in_order = a->starts[0] == 0;
    for (size_t j = 0; j < a->columns; j++)
        is_in_order &= a->starts[j] <= a->starts[j + 1];
    if (!is_in_order || (a->starts[a->columns] && !(a->indices && a->values)))
        return FAIL(error, THS_ERROR_ARGUMENT,
                    "A's starts must rise from 0, and it must have indices and values");
    for (size_t at = 0; at < a->starts[a->columns]; at++)
        if (a->indices[at] >= a->rows || !(fabs(a->values[at]) <= LARGEST_ENTRY))
            return FAIL(error, THS_ERROR_DATA, "entry %zu of A is outside its rows, NaN or over 1e150",
                        at + 1);
    return THS_OK;
}

ths_status map_of_operator(struct linear_map *map, const ths_operator *a, bool is_centred,
                           struct arena *arena, ths_error *error)
{
    TRY(CHECK_RESERVED(a->reserved, "operator", error));
    if (a->starts ? a->apply || a->apply_transposed : !a->apply || !a->apply_transposed)
        return FAIL(error, THS_ERROR_ARGUMENT, "give A either its compressed columns or both functions");
    if (a->starts)
        TRY(check_columns(a, error));
    *map = (struct linear_map){(int)a->rows, (int)a->columns, .given = a, .is_centred = is_centred,
                               .error = error};
    return measure_columns(map, arena);
}
