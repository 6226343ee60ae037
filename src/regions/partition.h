/* A partition gives each pixel the label of its region. */
#pragma once

#include "base/view.h"
#include "descent/source.h"

enum axis { AXIS_X, AXIS_Y, AXIS_Z, AXES };

struct partition {
    size_t width, height;
    ths_wrap wrap;
    uint32_t *labels;    /* A pixel without a region has the label 0. */
    size_t count;        /* The count is the highest label. */
    size_t plane_height; /* This is 0 in a picture. A volume's planes lie one below the other. */
    double faces[AXES];  /* In a volume, a link along each axis adds this to a border's length. */
};

static inline size_t partition_pixels(const struct partition *partition)
{
    return partition->width * partition->height;
}

/* These three return the pixel that a link leads to. A link that would leave the picture leads back to its
 * own pixel. */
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

/* Returns the end of the run of equal labels that holds column x. */
size_t labels_run_end(const uint32_t *row, size_t x, size_t width);

/* Returns the first column from x on whose pixel lies on the border of its plane, or has a neighbour in that
 * plane with another label. The labels from x up to that column are all the same. */
size_t partition_next_rim(const struct partition *partition, size_t x, size_t y);

/* Refuses null labels, and more pixels than labels can count. */
ths_status partition_check(const struct partition *partition, ths_error *error);

/* Makes all pixels one region. */
void partition_unite(struct partition *partition);

/* Gives the label 0 to the pixels that have no weight. */
ths_status partition_clear_missing(struct partition *partition, const struct source *source, struct job *job);

/* Splits the regions into their connected parts, and numbers those in scan order. `cuts` is an edge map, or
 * null. */
ths_status partition_split(struct partition *partition, const uint8_t *cuts, ths_error *error);

/* Replaces each label by its entry in `map`. */
void partition_map(struct partition *partition, const uint32_t *map);

/* Returns the number of doubles that source_read_row fills: the weights, and then the colours. */
static inline size_t source_row_doubles(const struct source *source)
{
    return source->colour.width * ((size_t)source->colour.channels + 1 + MAX_CHANNELS);
}
