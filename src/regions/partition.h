/* A number for each pixel's region. */
#pragma once

#include "base/view.h"
#include "descent/import.h"

struct partition {
    size_t width, height;
    ths_wrap wrap;
    uint32_t *labels; /* 0 where there is none */
    size_t count;     /* the highest label */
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
    return (y + 1 < partition->height ? y + 1 : beyond) * partition->width + x;
}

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
