#include "cli/image/beside.h"

#include "cli/image/output_form.h"
#include "cli/picture/settings.h"
#include "io/image/descriptions/descriptions.h"
#include "io/path.h"

#include <string.h>
#include <unistd.h>

static ths_status apply_mask(struct frame *frame, const char *path, ths_error *error)
{
    struct picture mask, *picture = &frame->picture;
    ths_status status = settings_load_picture(frame->job->settings, path, &mask, error);
    bool fits = mask.image.width == picture->image.width && mask.image.height == picture->image.height &&
                mask.image.type == THS_TYPE_U8 && view_samples(&mask.image) == 1;
    if (status == THS_OK && fits) {
        picture->mask = mask.image;
        mask.image.data = NULL;
    }
    picture_free(&mask);
    return status;
}

static ths_status tolerate_damage(ths_status status, struct frame *frame)
{
    if (status == THS_ERROR_DATA)
        warnings_add(&frame->warnings, "its .aux.xml cannot be understood, and may no longer be true");
    return status == THS_ERROR_DATA ? THS_OK : status;
}

ths_status beside_apply(struct frame *frame, ths_error *error)
{
    struct sidecars *sidecars = frame->sidecars;
    if (frame->index > 0)
        return THS_OK;
    if (sidecars->paths[SIDECAR_GDAL])
        TRY(tolerate_damage(gdal_read_no_data(&sidecars->bytes[SIDECAR_GDAL], &frame->picture.storage, error),
                            frame));
    const char *mask = sidecars->paths[SIDECAR_MASK];
    return mask && !frame->picture.mask.data ? apply_mask(frame, mask, error) : THS_OK;
}

static bool has_content(const char *path, const struct list *bytes)
{
    struct input input;
    struct list found = {0};
    bool is_same = input_open(&input, path, NULL) == THS_OK &&
                   input_read_all(&input, &found, 2 * bytes->count, NULL) == THS_OK &&
                   found.count == bytes->count && memcmp(found.items, bytes->items, found.count) == 0;
    input_close(&input);
    list_free(&found);
    return is_same;
}

/* Files of all formats share a projection's name, so one that is there may be another's. */
static ths_status add_bytes(struct frame *frame, enum sidecar kind, const char *path,
                            const struct list *bytes, ths_error *error)
{
    struct file_job *job = frame->job;
    if (has_content(path, bytes))
        return THS_OK;
    if (kind == SIDECAR_PROJECTION && access(path, F_OK) == 0 && !job->settings->common.force)
        return FAIL(error, THS_ERROR_DATA,
                    "%s: holds another projection; choose another output, or give --force to replace it",
                    path);
    return outputs_add(&job->outputs, path, bytes, path_is_same(path, frame->sidecars->paths[kind]), error);
}

static ths_status add_updated(struct frame *frame, const char *path, bool is_map, ths_error *error)
{
    const struct list *old = &frame->sidecars->bytes[SIDECAR_GDAL];
    struct change change =
        is_map ? (struct change){.gain = 1, .is_other_quantity = true} : output_change(frame);
    struct list text = {0};
    ths_status status = list_append(&text, old->items, old->count + 1, 1) ? THS_OK : FAIL_MEMORY(error);
    if (status == THS_OK) {
        text.count--;
        status =
            tolerate_damage(gdal_update_sidecar(&text, &change, frame->smooth.storage.no_data, error), frame);
    }
    if (status == THS_OK)
        status = add_bytes(frame, SIDECAR_GDAL, path, &text, error);
    list_free(&text);
    return status;
}

static ths_status add_one(struct frame *frame, enum sidecar kind, const char *path, size_t output,
                          ths_error *error)
{
    const struct sidecars *sidecars = frame->sidecars;
    bool is_map = output != OUT_PICTURE, is_in_place = !is_map && frame->replaces_input;
    bool is_carried = sidecars->paths[kind] && (is_in_place || !frame->job->settings->image.strip);
    if (is_carried && kind == SIDECAR_GDAL)
        return add_updated(frame, path, is_map, error);
    if (is_carried)
        return is_in_place ? THS_OK : add_bytes(frame, kind, path, &sidecars->bytes[kind], error);
    if (kind != SIDECAR_PROJECTION && access(path, F_OK) == 0)
        warnings_add(&frame->warnings,
                     "%s describes an earlier picture, and GIS programs will use it; remove it", path);
    return THS_OK;
}

static bool takes_sidecars(const struct frame *frame, size_t output)
{
    const struct outputs *outputs = &frame->job->outputs;
    const struct codec *codec = frame->writer;
    if (outputs_at(outputs, output)->kind == OUTPUT_DIRECT)
        return false;
    if (output != OUT_PICTURE &&
        codec_for_extension(path_extension(outputs_path(outputs, output)), &codec, NULL) != THS_OK)
        return false;
    return codec != &npy_codec && codec != &svg_codec;
}

static ths_status add_beside(struct frame *frame, size_t output, ths_error *error)
{
    bool takes_them = takes_sidecars(frame, output);
    for (enum sidecar kind = 0; kind < SIDECARS; kind++) {
        if (!takes_them && output == OUT_PICTURE && frame->sidecars->paths[kind])
            warnings_add(&frame->warnings, "%s does not go with this output", frame->sidecars->paths[kind]);
        if (!takes_them)
            continue;
        char *path = sidecar_path(kind, frame->job->paths[output]);
        ths_status status = path ? add_one(frame, kind, path, output, error) : FAIL_MEMORY(error);
        free(path);
        TRY(status);
    }
    return THS_OK;
}

ths_status beside_add(struct frame *frame, ths_error *error)
{
    for (size_t output = 0; output < OUT_REPORT; output++)
        if (frame->job->paths[output])
            TRY(add_beside(frame, output, error));
    return THS_OK;
}
