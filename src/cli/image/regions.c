#include "cli/image/regions.h"

#include "io/image/regions/contours.h"
#include "io/image/regions/measures.h"
#include "io/path.h"

/* A drawing's least region, in pixels. */
enum { LEAST_SHAPE = 6 };

static bool is_drawing(const struct frame *frame)
{
    return frame->writer == &svg_codec;
}

static bool has_extension(const struct frame *frame, enum map_kind kind, const char *extension)
{
    return job_wants(frame->job, kind) && path_has_extension(frame->job->paths[OUT_MAPS + kind], extension);
}

static bool is_measured(const struct frame *frame)
{
    return job_wants(frame->job, MAP_TABLE) || has_extension(frame, MAP_LABELS, "geojson");
}

static bool asks_for_regions(const struct look_settings *look)
{
    return look->regions || look->min_area || look->level > 0 ||
           (look->preset.given && look->preset.index == THS_PRESET_SEGMENT);
}

bool regions_need_labels(const struct frame *frame)
{
    return is_drawing(frame) || is_measured(frame) || job_wants(frame->job, MAP_CONTOURS) ||
           asks_for_regions(&frame->job->settings->look);
}

bool regions_need_input(const struct frame *frame)
{
    return is_drawing(frame) || is_measured(frame) || has_extension(frame, MAP_CONTOURS, "svg");
}

struct look_settings regions_look(const struct frame *frame)
{
    struct look_settings look = frame->job->settings->look;
    if (!is_drawing(frame))
        return look;
    if (!look.preset.given && look.mu == 0 && look.alpha == 0 && look.lambda == 0)
        look.preset = (struct choice){true, THS_PRESET_CARTOON};
    if (!asks_for_regions(&look))
        look.min_area = LEAST_SHAPE;
    return look;
}

static ths_status label_edges(struct frame *frame, ths_error *error)
{
    struct label_map *regions = &frame->regions;
    regions->labels = alloc_bulk(regions->width * regions->height, sizeof *regions->labels);
    if (!regions->labels)
        return FAIL_MEMORY(error);
    ths_wrap wrap = (ths_wrap)choice_or(frame->job->settings->look.wrap, THS_WRAP_NONE);
    return ths_image_labels(frame->map.flags, regions->width, regions->height, wrap, regions->labels,
                            &regions->count, error);
}

void regions_warn_of_count(struct frame *frame)
{
    size_t wanted = frame->job->settings->look.regions, count = frame->regions.count;
    if (count && count < wanted)
        warnings_add(&frame->warnings, "it has only %zu region%s; a higher --alpha%s may give more", count,
                     count == 1 ? "" : "s",
                     frame->job->settings->look.min_area ? " or a lower --min-area" : "");
    else if (wanted && count > wanted)
        warnings_add(&frame->warnings, "it has %zu regions, since pixels without data part them", count);
}

ths_status regions_finish(struct frame *frame, ths_error *error)
{
    if (!regions_need_labels(frame))
        return job_wants(frame->job, MAP_LABELS) ? label_edges(frame, error) : THS_OK;
    frame->regions.count = frame->result->regions;
    regions_warn_of_count(frame);
    if (frame->index == 0 && is_measured(frame))
        TRY(place_find(frame->place, &frame->smooth, frame->sidecars, &frame->warnings, error));
    return is_drawing(frame) ? ths_image_draw_regions(&frame->picture.image, frame->regions.labels,
                                                      &frame->smooth.drawing, error)
                             : THS_OK;
}

/* The caller frees the regions. */
static ths_status measure(const struct frame *frame, const ths_image *image, struct measures *measures,
                          const struct writing *writing)
{
    const struct picture *picture = &frame->picture;
    *measures = (struct measures){.place = frame->place,
                                  .count = frame->regions.count,
                                  .is_volume = image->depth,
                                  .plane_spacing = image->spacing[2],
                                  .channels = (size_t)image->channels,
                                  .gain = picture->stretch > 0 ? 1 / picture->stretch : 1};
    if (picture->storage.zero_is_white && !type_is_float(picture->image.type)) {
        measures->shift = measures->gain * type_full_scale(picture->image.type);
        measures->gain = -measures->gain;
    }

    return ths_image_measure(image, frame->regions.labels, measures->count, &measures->regions,
                             writing->error);
}

ths_status regions_write_measures(const struct frame *frame, const ths_image *image, size_t index,
                                  const struct writing *writing)
{
    struct measures measures;
    ths_status status = measure(frame, image, &measures, writing);
    if (status == THS_OK)
        measures_write_csv(&measures, index, writing->file);
    ths_free(measures.regions);
    return status;
}

ths_status regions_write_table(struct frame *frame, const char *extension, const struct writing *writing)
{
    (void)extension;
    return regions_write_measures(frame, &frame->picture.image, frame->index, writing);
}

ths_status regions_write_labels(struct frame *frame, const char *extension, const struct writing *writing)
{
    const struct label_map *map = &frame->regions;
    if (!word_is_among(extension, "geojson"))
        return labels_write(map, &frame->smooth, extension, writing);
    struct measures measures;
    ths_ring *rings = NULL;
    size_t count = 0;
    ths_status status = measure(frame, &frame->picture.image, &measures, writing);
    if (status == THS_OK)
        status = ths_image_outlines(map->labels, map->width, map->height, &rings, &count, writing->error);
    if (status == THS_OK)
        status = measures_write_geojson(&measures, rings, count, writing->file, writing->error);
    ths_free(rings);
    ths_free(measures.regions);
    return status;
}

ths_status regions_write_contours(struct frame *frame, const char *extension, const struct writing *writing)
{
    if (!word_is_among(extension, "svg"))
        return contours_write(frame->contours, &frame->smooth, extension, writing);
    char *svg;
    TRY(ths_image_draw_contours(&frame->picture.image, frame->contours, &svg, writing->error));
    fputs(svg, writing->file);
    ths_free(svg);
    return THS_OK;
}
