/* A volume is one smoothing problem in three dimensions. With h an axis's spacing over the finest, the energy
 * is
 *   alpha / 2  sum over voxels w <x - b>  +  sum over links min(<difference of x> / (mu h)^2, 1 / h)
 * The planes lie one below the other, so a row is known by one number. Each channel has all its rows
 * together. */
#pragma once

#include "base/alloc.h"
#include "model/model.h"
#include "regions/partition.h"

/* A tall view's rows make up this many planes. A picture has a count of 0. */
struct volume_planes {
    size_t count;
    double spacings[AXES]; /* Each is h: the spacing over the finest. */
};

struct volume_planes planes_of(const ths_image *image);

struct volume {
    size_t width, height, depth, channels;
    double spacings[AXES]; /* Each is h: the spacing over the finest. */
    struct model model;
    double least_weight;
    float *b, *weights; /* The weights are positive, and null if all are 1. */
    double *x;
    uint8_t *links; /* A voxel's bit `axis` is set if its link onwards along that axis is open. */
};

static inline size_t volume_rows(const struct volume *volume)
{
    return volume->height * volume->depth;
}

static inline size_t volume_voxels(const struct volume *volume)
{
    return volume->width * volume_rows(volume);
}

/* These two return the rows beside `row` along y or z, or `row` itself at the volume's faces. */
static inline size_t row_after(const struct volume *volume, size_t row, enum axis axis)
{
    if (axis == AXIS_Y)
        return (row + 1) % volume->height ? row + 1 : row;
    return row + volume->height < volume_rows(volume) ? row + volume->height : row;
}

static inline size_t row_before(const struct volume *volume, size_t row, enum axis axis)
{
    if (axis == AXIS_Y)
        return row % volume->height ? row - 1 : row;
    return row >= volume->height ? row - volume->height : row;
}

/* Returns the distance from a voxel of the row to its next neighbour, or 0 if there is none. Along x, the
 * caller must leave out the row's last voxel. */
static inline size_t step_along(const struct volume *volume, size_t row, enum axis axis)
{
    return axis == AXIS_X ? 1 : (row_after(volume, row, axis) - row) * volume->width;
}

static inline size_t links_along(const struct volume *volume, size_t row, enum axis axis)
{
    return axis == AXIS_X ? volume->width - 1 : step_along(volume, row, axis) ? volume->width : 0;
}

/* A link is cut above this sum of the channels' squared differences. */
static inline double cut_limit(const struct volume *volume, enum axis axis)
{
    return (double)volume->channels * square(volume->model.mu) * volume->spacings[axis];
}

static inline size_t volume_side(const struct volume *volume, enum axis axis)
{
    return axis == AXIS_X ? volume->width : axis == AXIS_Y ? volume->height : volume->depth;
}

/* Returns the distance from a voxel to the next along an axis. */
static inline size_t volume_stride(const struct volume *volume, enum axis axis)
{
    return axis == AXIS_X ? 1 : axis == AXIS_Y ? volume->width : volume->width * volume->height;
}

/* Returns a link's weight in the system for x. */
static inline double link_lambda(const struct volume *volume, enum axis axis)
{
    return model_lambda(volume->model) / square(volume->spacings[axis]);
}

/* Returns the volume for a tall source, without its arrays. */
struct volume volume_shape(const struct source *source, struct volume_planes planes, struct model model,
                           double least_weight);

/* Returns the memory of b, the weights and the links. The search and the descent count x in their own
 * memory. */
double volume_bytes(const struct volume *volume);

/* Makes b, the weights and the links. Missing voxels are filled from those around them. */
ths_status volume_import(struct volume *volume, const struct source *source, struct job *job);

/* These allocate b, the weights and the links, or x, with undefined samples. They return false if memory runs
 * out. */
bool volume_allocate(struct volume *volume);
bool volume_allocate_x(struct volume *volume);
void volume_free(struct volume *volume);

/* Sets x to b, and opens the links within each label. */
ths_status volume_hold_borders(struct volume *volume, const uint32_t *labels, struct job *job);

/* Sets x to b, and cuts the links where b steps by more than the threshold. */
ths_status volume_start_from_input(struct volume *volume, struct job *job);

/* Sets the links from x, as if mu were `factor` times as large. */
ths_status volume_threshold(const struct volume *volume, double factor, struct job *job);

/* volume_read_row gives a row of x, and of b unless `b` is null. volume_read gives all of x. Both undo the
 * scaling by `chroma`. */
void volume_read_row(const struct volume *volume, size_t row, double chroma, double *x, double *b);
ths_status volume_read(const struct volume *volume, double chroma, struct raster *x, struct job *job);

/* Fills the flags of the cut links, one axis after the other, unless `edges` is null. Returns the number of
 * cuts. */
size_t volume_give_cuts(const struct volume *volume, uint8_t *edges);
