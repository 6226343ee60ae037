/* A number for each pixel's region. */
#pragma once

#include "base/view.h"
#include "descent/source.h"

enum axis { AXIS_X, AXIS_Y, AXIS_Z, AXES };

struct partition {
    size_t width, height;
    ths_wrap wrap;
    uint32_t *labels;    /* 0 where there is none */
    size_t count;        /* the highest label */
    size_t plane_height; /* not 0 in a volume, whose planes lie one below the other */
    double faces[AXES];  /* of a volume: what a link along each axis counts in a border's length */
};

static inline size_t partition_pixels(const struct partition *partition)
{
    return partition->width * partition->height;
}

/* The pixel that a link leads to. One that would leave the picture leads back to its own. */
static inline size_t pixel_to_right(const struct partition *partition, size_t x, size_t y)
{
    size_t beyond = partition->wrap & THS_WRAP_X ? 0 : x;
    return y * partition->width + (x + 1 < partition->width ? x + 1 : beyond);
}

static inline size_t pixel_below(const struct partition *partition, size_t x, size_t y)
{
    size_t beyond = partition->wrap & THS_WRAP_Y ? 0 : y;
    bool is_last =
        partition->plane_height ? (y + 1) % partition->plane_height == 0 : y + 1 == partition->height;
    return (is_last ? beyond : y + 1) * partition->width + x;
}

static inline size_t pixel_behind(const struct partition *partition, size_t x, size_t y)
{
    return (y + partition->plane_height < partition->height ? y + partition->plane_height : y) *
               partition->width +
           x;
}

/* Where the run of equal labels that holds column x ends. */
size_t labels_run_end(const uint32_t *row, size_t x, size_t width);

/* The first column from x on whose pixel lies on the border of its plane, or has a neighbour in it with
 * another label. So the labels from x up to there are all the same. */
size_t partition_next_rim(const struct partition *partition, size_t x, size_t y);

/* Refuses null labels, and a size that they cannot count. */
ths_status partition_check(const struct partition *partition, ths_error *error);

/* Makes all one region. */
void partition_unite(struct partition *partition);

/* Gives the label 0 to the pixels that have no weight. */
ths_status partition_clear_missing(struct partition *partition, const struct source *source, struct job *job);

/* Splits the regions into their connected parts, and numbers those in scan order. `cuts` is an edge map, or
 * null. */
ths_status partition_split(struct partition *partition, const uint8_t *cuts, ths_error *error);

/* Replaces each label by its entry in `map`. */
void partition_map(struct partition *partition, const uint32_t *map);

/* The doubles that source_read_row fills: the weights, and then the colours. */
static inline size_t source_row_doubles(const struct source *source)
{
    return source->colour.width * ((size_t)source->colour.channels + 1 + MAX_CHANNELS);
}
