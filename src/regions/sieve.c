#include "regions/sieve.h"

#include "base/alloc.h"
#include "base/util.h"

#include <string.h>

struct sieving {
    struct partition *partition;
    const struct source *source;
    uint8_t *cuts;
};

struct colour_part {
    size_t first_pixel, pixels;
};

static void read_colours(const struct source *source, size_t y, double *scratch)
{
    source_read_row(source, y, scratch, scratch + source_row_doubles(source) - source->colour.width);
}

static void cut_row(void *context, size_t y, void *scratch)
{
    const struct sieving *self = context;
    const struct partition *partition = self->partition;
    size_t width = partition->width, channels = (size_t)self->source->colour.channels;
    double *row = scratch, *other = row + source_row_doubles(self->source);
    read_colours(self->source, y, row);
    for (enum axis axis = 0; axis < (partition->plane_height ? AXES : AXIS_Z); axis++) {
        size_t first = (axis == AXIS_Y ? pixel_below : pixel_behind)(partition, 0, y);
        size_t next = axis == AXIS_X ? y : first / MAX(width, 1);
        read_colours(self->source, next, other);
        for (size_t x = 0; x < width; x++) {
            const double *beside = other + (axis == AXIS_X ? (x + 1) % width : x) * channels;
            self->cuts[(axis * partition->height + y) * width + x] =
                colour_product(row + x * channels, beside, beside, channels) > 0;
        }
    }
}

static ths_status split_by_colour(struct partition *partition, const struct source *source, struct job *job)
{
    struct sieving self = {partition, source, alloc_bulk(partition_pixels(partition), AXES)};
    ths_status status = self.cuts ? rows_run(job, partition->height,
                                             2 * source_row_doubles(source) * sizeof(double), cut_row, &self)
                                  : FAIL_MEMORY(job->error);
    if (status == THS_OK)
        status = partition_split(partition, self.cuts, job->error);
    alloc_free(self.cuts);
    return status;
}

static double cost_of_border(const struct merge_judge *judge, const struct border *border)
{
    (void)judge;
    return 1 / border->length;
}

static void merge_nothing(struct merge_judge *judge, uint32_t kept, uint32_t absorbed)
{
    (void)judge, (void)kept, (void)absorbed;
}

/* Parts are in scan order, so their rows are read once. `sizes` is scratch by label. */
static void take_colours(const struct partition *partition, const struct source *source,
                         const struct colour_part *parts, size_t count, double *colours, size_t *sizes,
                         double *row)
{
    size_t channels = (size_t)source->colour.channels, y = SIZE_MAX;
    for (const struct colour_part *part = parts + 1; part <= parts + count; part++) {
        uint32_t label = partition->labels[part->first_pixel];
        if (part->pixels <= sizes[label])
            continue;
        if (part->first_pixel / partition->width != y)
            read_colours(source, y = part->first_pixel / partition->width, row);
        sizes[label] = part->pixels;
        memcpy(colours + label * channels, row + part->first_pixel % partition->width * channels,
               channels * sizeof *row);
    }
}

static ths_status merge_parts(struct partition *partition, const struct source *source,
                              struct merging merging, double **colours, struct arena *arena, struct job *job)
{
    size_t count = partition->count, channels = (size_t)source->colour.channels;
    bool merges = merging.min_area > 1 || merging.contours;
    TRY(job_check_memory(job,
                         size_from((double)moments_bytes(count, channels) +
                                   (merges ? borders_bytes((double)count, partition->plane_height) : 0))));
    struct colour_part *parts = arena_take(arena, count + 1, sizeof *parts);
    size_t *sizes = arena_take(arena, count + 1, sizeof *sizes);
    double *row = arena_take(arena, source_row_doubles(source), sizeof *row);
    if (arena->failed || !(*colours = alloc_zeroed(count + 1, channels * sizeof **colours)))
        return FAIL_MEMORY(job->error);
    for (size_t pixel = partition_pixels(partition); pixel-- > 0;) {
        struct colour_part *part = &parts[partition->labels[pixel]];
        *part = (struct colour_part){pixel, part->pixels + 1};
    }
    if (merges)
        TRY(hierarchy_merge(partition, &(struct merge_judge){cost_of_border, .merge = merge_nothing}, merging,
                            job));
    take_colours(partition, source, parts, count, *colours, sizes, row);
    return THS_OK;
}

ths_status sieve(struct partition *partition, const struct source *source, struct merging merging,
                 double **colours, struct job *job)
{
    struct arena arena = {0};
    TRY(split_by_colour(partition, source, job));
    ths_status status = merge_parts(partition, source, merging, colours, &arena, job);
    arena_free(&arena);
    return status;
}
