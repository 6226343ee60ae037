#include "regions/partition.h"

#include "base/alloc.h"
#include "base/forest.h"
#include "base/util.h"
#include "model/model.h"

#include <string.h>

ths_status partition_check(const struct partition *partition, ths_error *error)
{
    if (!partition->labels)
        return FAIL(error, THS_ERROR_ARGUMENT, "the labels must not be null");
    TRY(check_between("wrap", partition->wrap, THS_WRAP_NONE, THS_WRAP_XY, error));
    return check_between("the number of pixels", (double)size_product(partition->width, partition->height), 1,
                         UINT32_MAX - 1, error);
}

/* This many labels are compared without a branch, which the compiler vectorises. */
enum { LABELS_AT_ONCE = 16 };

size_t labels_run_end(const uint32_t *row, size_t x, size_t width)
{
    uint32_t label = row[x];
    for (; x + LABELS_AT_ONCE <= width; x += LABELS_AT_ONCE) {
        uint32_t differences = 0;
        for (size_t i = 0; i < LABELS_AT_ONCE; i++)
            differences |= row[x + i] ^ label;
        if (differences)
            break;
    }
    while (x < width && row[x] == label)
        x++;
    return x;
}

INLINE bool has_rim(const uint32_t *first, size_t count, size_t width)
{
    uint32_t differences = 0;
    for (const uint32_t *pixel = first; pixel < first + count; pixel++)
        differences |= (*pixel ^ *(pixel - 1)) | (*pixel ^ pixel[1]) | (*pixel ^ *(pixel - width)) |
                       (*pixel ^ pixel[width]);
    return differences;
}

size_t partition_next_rim(const struct partition *partition, size_t x, size_t y)
{
    size_t width = partition->width,
           height = partition->plane_height ? partition->plane_height : partition->height;
    const uint32_t *row = partition->labels + y * width;
    if (x == 0 || x + 1 >= width || y % height == 0 || y % height + 1 == height || has_rim(row + x, 1, width))
        return x;
    while (x + LABELS_AT_ONCE < width && !has_rim(row + x, LABELS_AT_ONCE, width))
        x += LABELS_AT_ONCE;
    while (x + 1 < width && !has_rim(row + x, 1, width))
        x++;
    return x;
}

void partition_unite(struct partition *partition)
{
    for (size_t pixel = 0, pixels = partition_pixels(partition); pixel < pixels; pixel++)
        partition->labels[pixel] = 1;
    partition->count = 1;
}

struct clearing {
    struct partition *partition;
    const struct source *source;
};

static void clear_row(void *context, size_t y, void *scratch)
{
    const struct clearing *self = context;
    size_t width = self->partition->width;
    double *weights = scratch;
    source_read_row(self->source, y, weights + width, weights);
    for (size_t x = 0; x < width; x++)
        if (!(weights[x] > 0))
            self->partition->labels[y * width + x] = 0;
}

ths_status partition_clear_missing(struct partition *partition, const struct source *source, struct job *job)
{
    if (!source_may_have_weights(source))
        return THS_OK;
    return rows_run(job, partition->height, source_row_doubles(source) * sizeof(double), clear_row,
                    &(struct clearing){partition, source});
}

void partition_map(struct partition *partition, const uint32_t *map)
{
    for (size_t pixel = 0, pixels = partition_pixels(partition); pixel < pixels; pixel++)
        partition->labels[pixel] = map[partition->labels[pixel]];
}

/* Connected parts are found by union-find on the runs of each row. */
struct run_labelling {
    struct partition *partition;
    const uint8_t *cuts;
    struct list earlier; /* This is the forest of runs; run 0 stands for no region. */
    /* These keep the old labels of the first row, and of the rows that later rows link to. */
    uint32_t *top, *recent;
    size_t recent_rows;
};

static uint32_t *old_row(const struct run_labelling *self, size_t y)
{
    return self->recent + y % self->recent_rows * self->partition->width;
}

static bool number_runs(struct run_labelling *self, size_t y)
{
    size_t width = self->partition->width;
    uint32_t *runs = self->partition->labels + y * width, *old = old_row(self, y);
    const uint8_t *cuts = self->cuts ? self->cuts + y * width : NULL;
    if (!list_reserve(&self->earlier, width, sizeof(uint32_t)))
        return false;
    memcpy(old, runs, width * sizeof *old);
    uint32_t *earlier = self->earlier.items, last = (uint32_t)self->earlier.count - 1;
    for (size_t x = 0; x < width; x++) {
        bool starts_run = x == 0 || old[x] != old[x - 1] || (cuts && cuts[x - 1]);
        if (starts_run && old[x]) {
            last++;
            earlier[last] = last;
        }
        runs[x] = old[x] ? last : 0;
    }
    self->earlier.count = (size_t)last + 1;
    if (self->partition->wrap & THS_WRAP_X && old[0] == old[width - 1] && !(cuts && cuts[width - 1]))
        forest_join(self->earlier.items, runs[0], runs[width - 1]);
    return true;
}

/* Joins row y to the row `next`, which it links to along this axis, and whose old labels are `below`. */
static void join_rows(struct run_labelling *self, size_t y, enum axis axis, size_t next,
                      const uint32_t *below)
{
    const struct partition *partition = self->partition;
    const uint32_t *above = old_row(self, y), *upper = partition->labels + y * partition->width,
                   *lower = partition->labels + next * partition->width;
    const uint8_t *cuts = self->cuts ? self->cuts + (axis * partition->height + y) * partition->width : NULL;
    uint32_t joined_upper = 0, joined_lower = 0;
    for (size_t x = 0; x < partition->width; x++) {
        bool is_joined = upper[x] == joined_upper && lower[x] == joined_lower;
        if (!is_joined && above[x] == below[x] && !(cuts && cuts[x]))
            forest_join(self->earlier.items, joined_upper = upper[x], joined_lower = lower[x]);
    }
}

static bool split(struct run_labelling *self)
{
    struct partition *partition = self->partition;
    size_t plane = partition->plane_height;
    memcpy(self->top, partition->labels, partition->width * sizeof *self->top);
    for (size_t y = 0; y < partition->height; y++) {
        if (!number_runs(self, y))
            return false;
        if (plane ? y % plane : y)
            join_rows(self, y - 1, AXIS_Y, y, old_row(self, y));
        if (plane && y >= plane)
            join_rows(self, y - plane, AXIS_Z, y, old_row(self, y));
    }
    if (partition->wrap & THS_WRAP_Y)
        join_rows(self, partition->height - 1, AXIS_Y, 0, self->top);

    /* A run's parent is earlier, and so has its number already. */
    uint32_t *numbers = self->earlier.items, parts = 0;
    for (size_t run = 1; run < self->earlier.count; run++)
        numbers[run] = numbers[run] == run ? ++parts : numbers[numbers[run]];
    partition_map(partition, numbers);
    partition->count = parts;
    return true;
}

ths_status partition_split(struct partition *partition, const uint8_t *cuts, ths_error *error)
{
    size_t width = partition->width;
    size_t recent_rows = MAX(partition->plane_height, 1) + 1;
    uint32_t *rows = alloc_bulk(width, (recent_rows + 1) * sizeof *rows);
    if (!rows)
        return FAIL_MEMORY(error);
    struct run_labelling self = {partition, cuts, {0}, rows, rows + width, recent_rows};
    bool is_split = list_append(&self.earlier, &(uint32_t){0}, 1, sizeof(uint32_t)) && split(&self);
    list_free(&self.earlier);
    alloc_free(rows);
    return is_split ? THS_OK : FAIL_MEMORY(error);
}

ths_status ths_image_labels(const uint8_t *edges, size_t width, size_t height, ths_wrap wrap,
                            uint32_t *labels, size_t *count, ths_error *error)
{
    struct partition partition = {.width = width, .height = height, .wrap = wrap};
    partition.labels = labels;
    if (!edges)
        return FAIL(error, THS_ERROR_ARGUMENT, "the edges must not be null");
    TRY(partition_check(&partition, error));
    partition_unite(&partition);
    TRY(partition_split(&partition, edges, error));
    if (count)
        *count = partition.count;
    return THS_OK;
}
