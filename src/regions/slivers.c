#include "regions/slivers.h"

#include "base/alloc.h"
#include "base/util.h"
#include "regions/moments.h"

#include <math.h>

/* A blend is at most THICKEST pixels thick, and lies off the line between the colours on its sides by at most
 * MOST_OFF_LINE of their distance. A region is a sliver if LEAST_BLENDS of its pixels are blends. All were
 * set by judgement, to dissolve soft edges and keep thin lines. */
enum { THICKEST_IN_A_PICTURE = 2, THICKEST_IN_A_VOLUME = 4 };
#define MOST_OFF_LINE 0.2
#define LEAST_BLENDS 0.6

struct dissolving {
    struct partition *partition;
    struct moments moments;
    size_t *blends; /* Each label has this many pixels that are blends. */
    size_t thickest;
};

/* Returns the side whose colour is nearer to that of `own`, or 0 if `own` is no blend of the two. */
static uint32_t nearer_side(const struct moments *moments, uint32_t own, uint32_t first, uint32_t second)
{
    const double *a = moments_mean(moments, first), *b = moments_mean(moments, second),
                 *colour = moments_mean(moments, own);
    double span = colour_product(a, b, b, moments->channels),
           along = colour_product(a, colour, b, moments->channels);
    if (!first || !second || !(along > 0 && along < span))
        return 0;
    double off_line = colour_product(a, colour, colour, moments->channels) - along * along / span;
    if (off_line > square(MOST_OFF_LINE) * span)
        return 0;
    return along < span / 2 ? first : second;
}

/* Returns nearer_side for the pixel at `place` in a line of labels, or 0 if its region is too thick there. */
static uint32_t side_along(const struct dissolving *self, const uint32_t *pixel, size_t place, size_t length,
                           size_t stride)
{
    size_t back = 1, on = 1, thickest = self->thickest;
    while (back <= MIN(place, thickest) && *(pixel - back * stride) == *pixel)
        back++;
    while (place + on < length && on <= thickest && pixel[on * stride] == *pixel)
        on++;
    if (back > place || place + on >= length || back + on - 1 > thickest)
        return 0;
    return nearer_side(&self->moments, *pixel, *(pixel - back * stride), pixel[on * stride]);
}

static uint32_t side_of(const struct dissolving *self, size_t x, size_t y)
{
    const struct partition *partition = self->partition;
    const uint32_t *pixel = partition->labels + y * partition->width + x;
    size_t width = partition->width,
           height = partition->plane_height ? partition->plane_height : partition->height;
    uint32_t side = side_along(self, pixel, x, width, 1);
    side = side ? side : side_along(self, pixel, y % height, height, width);
    return side ? side : side_along(self, pixel, y / height, partition->height / height, width * height);
}

/* In a picture a blend is so thin that all its pixels lie on a rim. */
static void count_blends(struct dissolving *self, size_t y)
{
    const struct partition *partition = self->partition;
    for (size_t x = 0; x < partition->width; x++) {
        x = partition->plane_height ? x : partition_next_rim(partition, x, y);
        if (side_of(self, x, y))
            self->blends[partition->labels[y * partition->width + x]]++;
    }
}

static bool is_sliver(const struct dissolving *self, uint32_t label)
{
    return label && (double)self->blends[label] >= LEAST_BLENDS * (double)self->moments.pixels[label];
}

/* Returns the label of the most similar neighbour that is no sliver, or else the pixel's own. */
static uint32_t most_similar_neighbour(const struct dissolving *self, size_t x, size_t y)
{
    const struct partition *partition = self->partition;
    size_t pixel = y * partition->width + x;
    size_t plane = partition->plane_height, row = plane ? y % plane : y;
    const size_t neighbours[] = {pixel - (x > 0),
                                 pixel - (row > 0) * partition->width,
                                 pixel_to_right(partition, x, y),
                                 pixel_below(partition, x, y),
                                 pixel - (y >= plane) * plane * partition->width,
                                 pixel_behind(partition, x, y)};
    uint32_t new_label = partition->labels[pixel];
    const double *own = moments_mean(&self->moments, new_label);
    double least = INFINITY;
    for (size_t i = 0; i < COUNT(neighbours); i++) {
        uint32_t label = partition->labels[neighbours[i]];
        const double *other = moments_mean(&self->moments, label);
        double distance = colour_product(own, other, other, self->moments.channels);
        if (label && !is_sliver(self, label) && distance < least) {
            least = distance;
            new_label = label;
        }
    }
    return new_label;
}

struct relabelling {
    uint32_t pixel, new_label;
};

static bool choose_labels(const struct dissolving *self, size_t y, struct list *changes)
{
    size_t width = self->partition->width;
    const uint32_t *row = self->partition->labels + y * width;
    for (size_t x = 0; x < width; x++) {
        if (!is_sliver(self, row[x])) {
            x = labels_run_end(row, x, width) - 1;
            continue;
        }
        uint32_t side = side_of(self, x, y);
        struct relabelling change = {(uint32_t)(y * width + x), side && !is_sliver(self, side)
                                                                    ? side
                                                                    : most_similar_neighbour(self, x, y)};
        if (!list_append(changes, &change, 1, sizeof change))
            return false;
    }
    return true;
}

/* All new labels are chosen before any label changes, so that no side is favoured. */
static bool relabel_slivers(struct dissolving *self, struct list *changes)
{
    struct partition *partition = self->partition;
    changes->count = 0;
    for (size_t y = 0; y < partition->height; y++)
        if (!choose_labels(self, y, changes))
            return false;
    for (size_t i = 0; i < changes->count; i++) {
        struct relabelling change = ((struct relabelling *)changes->items)[i];
        partition->labels[change.pixel] = change.new_label;
    }
    return true;
}

static bool dissolve(struct dissolving *self)
{
    for (size_t y = 0; y < self->partition->height; y++)
        count_blends(self, y);
    struct list changes = {0};
    bool has_room = true;
    for (size_t round = 0; has_room && round < self->thickest; round++)
        has_room = relabel_slivers(self, &changes);
    list_free(&changes);
    return has_room;
}

ths_status slivers_dissolve(struct partition *partition, const struct source *source, struct job *job)
{
    TRY(job_check_memory(job, moments_bytes(partition->count, (size_t)source->colour.channels + 1)));
    struct dissolving self = {partition, .blends = alloc_zeroed(partition->count + 1, sizeof(size_t)),
                              .thickest =
                                  partition->plane_height ? THICKEST_IN_A_VOLUME : THICKEST_IN_A_PICTURE};
    ths_status status = moments_measure(&self.moments, partition, source, 1, job->error);
    if (status == THS_OK && !(self.blends && dissolve(&self)))
        status = FAIL_MEMORY(job->error);
    moments_free(&self.moments);
    alloc_free(self.blends);
    return status;
}
