#include "cli/image/maps.h"

#include "cli/image/regions.h"
#include "io/path.h"

static ths_status write_edges(struct frame *frame, const char *extension, const struct writing *writing)
{
    return edges_write(&frame->map, &frame->smooth, extension, writing);
}

static ths_status check_table_extension(const char *extension, ths_error *error)
{
    return word_is_among(extension, "csv")
               ? THS_OK
               : FAIL(error, THS_ERROR_ARGUMENT, "the name for the table must end in .csv");
}

const struct map_format map_formats[MAP_KINDS] = {
    [MAP_EDGES] = {"--edges", ".png", ".tif", edges_check_extension, write_edges},
    [MAP_LABELS] = {"--labels", ".npy", ".tif", labels_check_extension, regions_write_labels},
    [MAP_CONTOURS] = {"--contours", ".png", ".tif", edges_check_extension, regions_write_contours},
    [MAP_TABLE] = {"--table", ".csv", ".csv", check_table_extension, regions_write_table}};

static bool holds_frames(const char *extension)
{
    const struct codec *codec;
    return word_is_among(extension, "csv") ||
           (codec_for_extension(extension, &codec, NULL) == THS_OK && codec->holds & HOLDS_PAGES);
}

const char *map_extension(enum map_kind kind, const struct file_job *job)
{
    const char *asked = job->settings->image.map_formats[kind],
               *own = path_extension(job->paths[OUT_MAPS + kind]);
    return asked ? asked : *own ? own : path_extension(map_formats[kind].usual);
}

ths_status map_write(enum map_kind kind, struct frame *frame, const char *path, const struct writing *writing)
{
    const struct map_format *format = &map_formats[kind];
    const char *extension = map_extension(kind, frame->job);
    if (frame->index == 0 || holds_frames(extension))
        return error_about(format->write(frame, extension, writing), path, writing->error);
    warnings_add(writing->warnings, "%s gets only the first frame's; end its name in %s to get all",
                 format->option, format->for_stacks);
    return THS_OK;
}
