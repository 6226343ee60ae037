#include "regions/hierarchy.h"

#include "base/alloc.h"
#include "base/util.h"

#include <math.h>

/* A merge changes the cost of every border of the region. To stay near linear time, all are judged again only
 * when the region has grown by this factor, which was set by judgement. Until then, a border is judged again
 * when it tops the heap. */
#define GROWTH 1.05

enum { MERGES_A_REPORT = 4096 };

/* A node stands for a fine region and all that it has absorbed. */
struct merge_node {
    uint32_t parent; /* The parent absorbed this node; 0 means that none has. */
    uint32_t step;   /* That merge was this step, counted from 1. */
    float level;     /* That merge had this level. */
    uint32_t parts;  /* The node with more parts absorbs the other, so the tree stays shallow. */
    size_t pixels, judged_at;
};

struct merge_tree {
    struct partition *partition;
    struct merge_judge *judge;
    struct merging merging;
    struct borders graph;
    struct merge_node *nodes;
    uint32_t steps, wanted_steps;
};

static bool add_link(struct merge_tree *self, size_t pixel, size_t other, enum axis axis)
{
    const uint32_t *labels = self->partition->labels;
    if (labels[pixel] == labels[other] || !labels[pixel] || !labels[other])
        return true;
    double sharpness = self->judge->sharpness ? self->judge->sharpness(self->judge, pixel, other) : 0;
    double length = self->partition->plane_height ? self->partition->faces[axis] : 1;
    return borders_add_link(&self->graph, labels[pixel], labels[other], length, sharpness);
}

/* In a picture only the pixels on a rim can have links. */
static bool add_row(struct merge_tree *self, size_t y)
{
    const struct partition *partition = self->partition;
    for (size_t x = 0; x < partition->width; x++) {
        size_t first = x;
        x = partition->plane_height ? x : partition_next_rim(partition, x, y);
        size_t pixel = y * partition->width + x;
        self->nodes[partition->labels[pixel]].pixels += x + 1 - first;
        if (!add_link(self, pixel, pixel_to_right(partition, x, y), AXIS_X) ||
            !add_link(self, pixel, pixel_below(partition, x, y), AXIS_Y) ||
            !add_link(self, pixel, pixel_behind(partition, x, y), AXIS_Z))
            return false;
    }
    return true;
}

static bool build(struct merge_tree *self)
{
    const struct partition *partition = self->partition;
    self->nodes = alloc_zeroed(partition->count + 1, sizeof *self->nodes);
    if (!self->nodes || !borders_init(&self->graph, partition->count))
        return false;
    for (size_t y = 0; y < partition->height; y++)
        if (!add_row(self, y))
            return false;
    for (struct merge_node *node = self->nodes; node <= self->nodes + partition->count; node++)
        *node = (struct merge_node){
            .step = UINT32_MAX, .parts = 1, .pixels = node->pixels, .judged_at = node->pixels};
    return borders_queue(&self->graph);
}

/* Returns the level of a merge, less 1 if a side is too small, so that such merges come first. */
static double rank_of(const struct merge_tree *self, const struct border *border)
{
    double cost = self->judge->cost(self->judge, border), level = cost / (1 + cost);
    size_t smaller = MIN(self->nodes[border->sides[0]].pixels, self->nodes[border->sides[1]].pixels);
    return smaller < self->merging.min_area ? level - 1 : level;
}

static void judge_again(void *context, uint32_t number)
{
    struct merge_tree *self = context;
    borders_set_cost(&self->graph, number, rank_of(self, border_at(&self->graph, number)));
}

static void merge(struct merge_tree *self, const struct border *border, float level)
{
    bool keeps_second = self->nodes[border->sides[1]].parts > self->nodes[border->sides[0]].parts;
    uint32_t kept = border->sides[keeps_second], absorbed = border->sides[!keeps_second];
    struct merge_node *whole = &self->nodes[kept], *part = &self->nodes[absorbed];
    part->parent = kept;
    part->step = ++self->steps;
    part->level = level;
    whole->parts += part->parts;
    whole->pixels += part->pixels;
    self->judge->merge(self->judge, kept, absorbed);
    borders_merge(&self->graph, kept, absorbed, judge_again, self);
    if ((double)whole->pixels >= GROWTH * (double)whole->judged_at) {
        whole->judged_at = whole->pixels;
        borders_visit(&self->graph, kept, judge_again, self);
    }
}

static bool is_wanted(const struct merge_tree *self, double rank, float level)
{
    double needless = self->judge->needless / (1 + self->judge->needless);
    if (rank < 0)
        return true;
    if (self->merging.regions)
        return self->partition->count - self->steps > self->merging.regions;
    return level <= (self->merging.level > 0 ? self->merging.level : needless);
}

static ths_status merge_all(struct merge_tree *self, struct job *job)
{
    for (uint32_t number = 1; number < self->graph.all.count; number++)
        judge_again(self, number);
    float level = 0;
    for (uint32_t number; (number = borders_cheapest(&self->graph));) {
        const struct border *border = border_at(&self->graph, number);
        judge_again(self, number);
        if (borders_cheapest(&self->graph) != number)
            continue;
        level = fmaxf(level, (float)border->cost);
        if (is_wanted(self, border->cost, level))
            self->wanted_steps = self->steps + 1;
        else if (!self->merging.contours)
            break;
        merge(self, border, level);
        if (self->steps % MERGES_A_REPORT == 0)
            TRY(job_progress(job, (double)self->steps / (double)self->partition->count));
    }
    return THS_OK;
}

/* Returns the level at which two fine regions became one, or 1 if they never did. */
static float level_between(const struct merge_node *nodes, uint32_t one, uint32_t other)
{
    float level = 0;
    while (one != other) {
        uint32_t *earlier = nodes[one].step < nodes[other].step ? &one : &other;
        if (!nodes[*earlier].parent)
            return 1;
        level = nodes[*earlier].level;
        *earlier = nodes[*earlier].parent;
    }
    return level;
}

static void write_contour_row(void *context, size_t y, void *scratch)
{
    (void)scratch;
    const struct merge_tree *self = context;
    const struct partition *partition = self->partition;
    const uint32_t *labels = partition->labels;
    float *right = self->merging.contours, *lower = right + partition_pixels(partition);
    for (size_t x = 0, pixel = y * partition->width; x < partition->width; x++, pixel++) {
        right[pixel] = level_between(self->nodes, labels[pixel], labels[pixel_to_right(partition, x, y)]);
        lower[pixel] = level_between(self->nodes, labels[pixel], labels[pixel_below(partition, x, y)]);
        if (partition->plane_height)
            lower[partition_pixels(partition) + pixel] =
                level_between(self->nodes, labels[pixel], labels[pixel_behind(partition, x, y)]);
    }
}

/* The fine labels are in scan order, so the first part of each region comes in scan order too. */
static bool relabel(struct merge_tree *self)
{
    uint32_t *numbers = alloc_zeroed(self->partition->count + 1, sizeof *numbers), count = 0;
    if (!numbers)
        return false;
    for (uint32_t label = 1; label <= self->partition->count; label++) {
        uint32_t root = label;
        while (self->nodes[root].step <= self->wanted_steps)
            root = self->nodes[root].parent;
        if (!numbers[root])
            numbers[root] = ++count;
        numbers[label] = numbers[root];
    }
    partition_map(self->partition, numbers);
    self->partition->count = count;
    alloc_free(numbers);
    return true;
}

static ths_status run(struct merge_tree *self, struct job *job)
{
    if (!build(self))
        return FAIL_MEMORY(job->error);
    TRY(merge_all(self, job));
    job->stage = stage_part(job->stage, 1, 1);
    if (self->merging.contours)
        TRY(rows_run(job, self->partition->height, 0, write_contour_row, self));
    return relabel(self) ? THS_OK : FAIL_MEMORY(job->error);
}

ths_status hierarchy_merge(struct partition *partition, struct merge_judge *judge, struct merging merging,
                           struct job *job)
{
    struct merge_tree self = {partition, judge, .merging = merging};
    ths_status status = run(&self, job);
    borders_free(&self.graph);
    alloc_free(self.nodes);
    return status;
}
