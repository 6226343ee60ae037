#include "cli/image/volume/maps.h"

#include "cli/image/maps.h"
#include "cli/image/regions.h"
#include "io/image/regions/contours.h"
#include "io/path.h"

#include <string.h>

ths_status volume_check_map_name(enum map_kind kind, const char *extension, ths_error *error)
{
    if (kind == MAP_TABLE || word_is_among(extension, "tif tiff npy"))
        return THS_OK;
    return FAIL(error, THS_ERROR_ARGUMENT, "with --volume, the name for %s must end in .tif or .npy",
                map_formats[kind].option);
}

static void write_array(const struct frame *frame, enum map_kind kind, const ths_image *volume, FILE *file)
{
    const size_t shape[] = {3, volume->depth, volume->height, volume->width};
    if (kind == MAP_LABELS)
        npy_write(file, "u4", 3, shape + 1, frame->regions.labels);
    else
        npy_write(file, kind == MAP_EDGES ? "u1" : "f4", 4, shape,
                  kind == MAP_EDGES ? (void *)frame->map.flags : frame->contours);
}

/* A page shows the links to the next plane together with those to the right. `scratch` has two floats for
 * each pixel. */
static ths_status write_page(const struct frame *frame, enum map_kind kind, const struct picture *source,
                             size_t z, void *scratch, const struct writing *writing)
{
    size_t width = source->image.width, height = source->image.height, pixels = width * height,
           voxels = pixels * source->image.depth;
    if (kind == MAP_LABELS)
        return labels_write(&(struct label_map){width, height, .labels = frame->regions.labels + z * pixels,
                                                .count = frame->regions.count},
                            source, "tif", writing);
    uint8_t *flags = scratch;
    float *levels = scratch;
    for (size_t i = 0, at = z * pixels; i < pixels; i++, at++)
        if (kind == MAP_EDGES) {
            flags[i] = frame->map.flags[at] | frame->map.flags[2 * voxels + at];
            flags[pixels + i] = frame->map.flags[voxels + at];
        } else {
            levels[i] = MAX(frame->contours[at], frame->contours[2 * voxels + at]);
            levels[pixels + i] = frame->contours[voxels + at];
        }
    return kind == MAP_EDGES ? edges_write(&(struct edge_map){width, height, flags}, source, "tif", writing)
                             : contours_write(levels, source, "tif", writing);
}

/* Only the file's first page has the description. */
static ths_status write_pages(const struct frame *frame, enum map_kind kind, const struct pages *pages,
                              const ths_image *volume, size_t time, const struct writing *writing)
{
    struct picture first = {.image = *volume};
    void *scratch = alloc_bulk(volume->width * volume->height, 2 * sizeof(float));
    ths_status status =
        scratch && stack_make_source(&first, &pages->stack, volume->spacing, frame->place->unit)
            ? THS_OK
            : FAIL_MEMORY(writing->error);
    const struct picture later = {first.image, .metadata.resolution = first.metadata.resolution,
                                  .storage = first.storage};
    for (size_t z = 0; status == THS_OK && z < volume->depth; z++)
        status = write_page(frame, kind, z == 0 && time == 0 ? &first : &later, z, scratch, writing);
    metadata_free(&first.metadata);
    free(scratch);
    return status;
}

static ths_status write_map(struct conversion *conversion, enum map_kind kind, const struct pages *pages,
                            const ths_image *volume, size_t time)
{
    const struct frame *frame = &conversion->frame;
    struct writing writing = conversion_writing(conversion, OUT_MAPS + kind);
    const char *extension = map_extension(kind, frame->job);
    TRY(volume_check_map_name(kind, extension, writing.error));
    if (kind == MAP_TABLE)
        return regions_write_measures(frame, volume, time, &writing);
    if (!word_is_among(extension, "npy"))
        return write_pages(frame, kind, pages, volume, time, &writing);
    if (time == 0)
        write_array(frame, kind, volume, writing.file);
    else
        warnings_add(writing.warnings, "%s gets only the first time's; end its name in .tif to get all",
                     map_formats[kind].option);
    return THS_OK;
}

ths_status volume_write_maps(struct conversion *conversion, const struct pages *pages,
                             const ths_image *volume, size_t time)
{
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        if (job_wants(conversion->job, kind))
            TRY(error_about(write_map(conversion, kind, pages, volume, time),
                            conversion->job->paths[OUT_MAPS + kind], conversion->error));
    return THS_OK;
}
