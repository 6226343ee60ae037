#include "cli/image/beside.h"

#include "base/alloc.h"
#include "cli/image/output_form.h"
#include "cli/pictures.h"
#include "io/image/descriptions/descriptions.h"
#include "io/image/regions/place.h"
#include "io/path.h"

#include <string.h>

static ths_status apply_mask(struct conversion *self, const char *path)
{
    struct picture mask, *picture = &self->page->picture;
    ths_status status = settings_load_picture(self->job->settings, path, &mask, self->error);
    bool fits = mask.image.width == picture->image.width && mask.image.height == picture->image.height &&
                mask.image.type == THS_TYPE_U8 && view_samples(&mask.image) == 1;
    if (status == THS_OK && fits) {
        picture->mask = mask.image;
        mask.image.data = NULL;
    }
    picture_free(&mask);
    return status;
}

static ths_status tolerate_damage(ths_status status, struct conversion *self)
{
    if (status == THS_ERROR_DATA)
        warnings_add(&self->warnings, "its .aux.xml cannot be understood, and may no longer be true");
    return status == THS_ERROR_DATA ? THS_OK : status;
}

ths_status beside_apply(struct conversion *self)
{
    struct sidecars *sidecars = &self->sidecars;
    if (self->pages_read > 0)
        return THS_OK;
    if (sidecars->paths[SIDECAR_GDAL])
        TRY(tolerate_damage(
            gdal_read_no_data(&sidecars->bytes[SIDECAR_GDAL], &self->page->picture.storage, self->error),
            self));
    const char *mask = sidecars->paths[SIDECAR_MASK];
    return mask && !self->page->picture.mask.data ? apply_mask(self, mask) : THS_OK;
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
static ths_status add_bytes(struct conversion *self, enum sidecar kind, const char *path,
                            const struct list *bytes)
{
    struct file_job *job = self->job;
    if (has_content(path, bytes))
        return THS_OK;
    if (kind == SIDECAR_PROJECTION && path_exists(path) && !job->settings->common.force)
        return FAIL(self->error, THS_ERROR_DATA,
                    "%s: holds another projection; choose another output, or give --force to replace it",
                    path);
    return outputs_add(&job->outputs, path, bytes,
                       self->sidecars.paths[kind] && path_is_same(path, self->sidecars.paths[kind]),
                       self->error);
}

static const struct codec *codec_of(const struct conversion *self, size_t output)
{
    const struct codec *codec = self->writer;
    if (output != OUT_PICTURE)
        codec_for_extension(path_extension(self->job->paths[output]), &codec, NULL);
    return codec;
}

/* An output that cannot hold GeoTIFF's tags gets their place in an .aux.xml, as GDAL itself does it. */
static ths_status add_place(struct conversion *self, size_t output, struct list *text)
{
    const struct metadata *metadata = &self->page->smooth.metadata;
    if (!is_on_the_earth(metadata) || codec_of(self, output)->holds & HOLDS_STORAGE)
        return THS_OK;
    struct world_place place = PLACE_IN_PIXELS;
    ths_status status =
        place_on_the_earth(&place, metadata, &self->sidecars, &(struct warnings){0}, self->error);
    if (status == THS_OK && place.is_on_the_earth)
        status = gdal_place_sidecar(text, place.system, place.transform, self->error);
    else
        warnings_add(&self->warnings, "%s does not get its place on the earth, as a TIFF would",
                     self->job->paths[output]);
    place_free(&place);
    return status;
}

/* Leaves the text empty if the output needs no .aux.xml. */
static ths_status make_gdal_notes(struct conversion *self, size_t output, bool is_carried, struct list *text)
{
    const struct list *old = &self->sidecars.bytes[SIDECAR_GDAL];
    struct change change =
        output == OUT_PICTURE ? output_change(self) : (struct change){.gain = 1, .is_other_quantity = true};
    if (is_carried && !list_append(text, old->items, old->count, 1))
        return FAIL_MEMORY(self->error);
    if (is_carried)
        TRY(tolerate_damage(
            gdal_update_sidecar(text, &change, self->page->smooth.storage.no_data, self->error), self));
    return tolerate_damage(add_place(self, output, text), self);
}

static ths_status add_one(struct conversion *self, enum sidecar kind, const char *path, size_t output)
{
    const struct sidecars *sidecars = &self->sidecars;
    bool is_map = output != OUT_PICTURE, is_in_place = !is_map && self->replaces_input;
    bool is_carried = sidecars->paths[kind] && (is_in_place || !self->job->settings->image.strip);
    if (kind == SIDECAR_GDAL) {
        struct list text = {0};
        ths_status status = make_gdal_notes(self, output, is_carried, &text);
        bool has_notes = text.count > 0;
        if (status == THS_OK && has_notes)
            status = add_bytes(self, kind, path, &text);
        list_free(&text);
        if (status != THS_OK || has_notes)
            return status;
    }
    if (is_carried)
        return is_in_place ? THS_OK : add_bytes(self, kind, path, &sidecars->bytes[kind]);
    if (kind != SIDECAR_PROJECTION && path_exists(path))
        warnings_add(&self->warnings,
                     "%s describes an earlier picture, and GIS programs will use it; remove it", path);
    return THS_OK;
}

static bool takes_sidecars(const struct conversion *self, size_t output)
{
    const struct codec *codec = codec_of(self, output);
    return !outputs_at(&self->job->outputs, output)->is_direct && codec && codec != &npy_codec &&
           codec != &svg_codec;
}

static ths_status add_beside(struct conversion *self, size_t output)
{
    bool takes_them = takes_sidecars(self, output);
    for (enum sidecar kind = 0; kind < SIDECARS; kind++) {
        if (!takes_them && output == OUT_PICTURE && self->sidecars.paths[kind])
            warnings_add(&self->warnings, "%s does not go with this output", self->sidecars.paths[kind]);
        if (!takes_them)
            continue;
        char *path = sidecar_path(kind, self->job->paths[output]);
        ths_status status = path ? add_one(self, kind, path, output) : FAIL_MEMORY(self->error);
        alloc_free(path);
        TRY(status);
    }
    return THS_OK;
}

ths_status beside_add(struct conversion *self)
{
    for (size_t output = 0; output < OUT_REPORT; output++)
        if (self->job->paths[output])
            TRY(add_beside(self, output));
    return THS_OK;
}
