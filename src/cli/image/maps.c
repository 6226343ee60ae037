#include "cli/image/maps.h"

#include "base/alloc.h"
#include "cli/pictures.h"
#include "io/image/edges.h"
#include "io/image/labels.h"
#include "io/path.h"

static ths_status check_table_extension(const char *extension, ths_error *error)
{
    return word_is_among(extension, "csv")
               ? THS_OK
               : FAIL(error, THS_ERROR_ARGUMENT, "the name for the table must end in .csv");
}

static ths_status check_psf_extension(const char *extension, ths_error *error)
{
    return word_is_among(extension, "png pgm tif tiff npy")
               ? THS_OK
               : FAIL(error, THS_ERROR_ARGUMENT,
                      "the name for the blur must end in .png, .pgm, .tif or .npy");
}

const struct map_format map_formats[MAP_KINDS] = {
    [MAP_EDGES] = {"--edges", ".png", ".tif", edges_check_extension},
    [MAP_LABELS] = {"--labels", ".npy", ".tif", labels_check_extension},
    [MAP_CONTOURS] = {"--contours", ".png", ".tif", edges_check_extension},
    [MAP_TABLE] = {"--table", ".csv", ".csv", check_table_extension},
    [MAP_PSF] = {"--save-psf", ".png", ".tif", check_psf_extension}};

ths_status map_check_format(enum map_kind kind, const char *extension, bool is_volume, ths_error *error)
{
    if (is_volume && kind != MAP_TABLE && !word_is_among(extension, "tif tiff npy"))
        return FAIL(error, THS_ERROR_ARGUMENT, "with --volume, the name for %s must end in .tif or .npy",
                    map_formats[kind].option);
    return map_formats[kind].check_extension(extension, error);
}

static const char *extension_of(const struct file_job *job, enum map_kind kind)
{
    const char *asked = job->settings->image.map_formats[kind],
               *own = path_extension(job->paths[OUT_MAPS + kind]);
    return asked ? asked : *own ? own : path_extension(map_formats[kind].usual);
}

static bool is_written_as(const struct file_job *job, enum map_kind kind, const char *extension)
{
    return job_wants(job, kind) && word_is_among(extension_of(job, kind), extension);
}

bool maps_are_measured(const struct file_job *job)
{
    return job_wants(job, MAP_TABLE) || is_written_as(job, MAP_LABELS, "geojson");
}

bool maps_are_traced(const struct conversion *self)
{
    return conversion_draws(self) || is_written_as(self->job, MAP_LABELS, "geojson") ||
           is_written_as(self->job, MAP_CONTOURS, "svg");
}

bool maps_need_input(const struct conversion *self)
{
    return maps_are_measured(self->job) || maps_are_traced(self);
}

bool maps_need_labels(const struct conversion *self)
{
    return maps_need_input(self) || job_wants(self->job, MAP_LABELS) || job_wants(self->job, MAP_CONTOURS) ||
           settings_ask_for_regions(settings_of(self)->look);
}

/* Call measures_free even after a failure. */
static ths_status measure(struct conversion *self, struct measures *measures)
{
    const struct picture *picture = &self->page->picture;
    const struct subject *subject = &self->subject;
    size_t channels = (size_t)subject->in.channels;
    if (self->subjects_done == 0)
        self->columns = (struct columns){channels, subject->in.depth, self->place.is_measured,
                                         self->place.ellipsoid.major > 0};
    *measures = (struct measures){.place = &self->place,
                                  .columns = self->columns,
                                  .count = subject->result->regions,
                                  .channels = channels,
                                  .gain = picture->stretch > 0 ? 1 / picture->stretch : 1};
    if (picture->storage.zero_is_white && !type_is_float(picture->image.type)) {
        measures->shift = measures->gain * type_full_scale(picture->image.type);
        measures->gain = -measures->gain;
    }
    return measures_take(measures, &subject->in, subject->labels, self->error);
}

static ths_status write_table(struct conversion *self, FILE *file)
{
    struct measures measures;
    ths_status status = measure(self, &measures);
    if (status == THS_OK)
        measures_write_csv(&measures, self->subjects_done, file);
    measures_free(&measures);
    return status;
}

static ths_status write_polygons(struct conversion *self, FILE *file)
{
    const struct subject *subject = &self->subject;
    struct measures measures;
    ths_ring *rings = NULL;
    size_t count = 0;
    ths_status status = measure(self, &measures);
    if (status == THS_OK)
        status = ths_image_outlines(subject->labels, subject->in.width, subject->in.height, &rings, &count,
                                    self->error);
    if (status == THS_OK)
        status = measures_write_geojson(&measures, rings, count, file, self->error);
    ths_free(rings);
    measures_free(&measures);
    return status;
}

static ths_status write_curves(const struct subject *subject, const struct writing *writing)
{
    char *svg;
    TRY(ths_image_draw_contours(&subject->in, subject->contours, &svg, writing->error));
    fputs(svg, writing->file);
    ths_free(svg);
    return THS_OK;
}

static void write_array(const struct subject *subject, enum map_kind kind, FILE *file)
{
    size_t shape[4];
    int axes = 0;
    if (kind != MAP_LABELS)
        shape[axes++] = link_directions(&subject->in);
    if (subject->in.depth)
        shape[axes++] = subject->in.depth;
    shape[axes++] = subject->in.height;
    shape[axes++] = subject->in.width;
    const char *const types[] = {[MAP_EDGES] = "u1", [MAP_LABELS] = "u4", [MAP_CONTOURS] = "f4"};
    const void *const values[] = {
        [MAP_EDGES] = subject->edges, [MAP_LABELS] = subject->labels, [MAP_CONTOURS] = subject->contours};
    npy_write(file, types[kind], axes, shape, values[kind]);
}

/* A pixel shows the strongest of its links: edges in white on black, and contours in black on white. */
static uint8_t shade_of(const struct subject *subject, enum map_kind kind, size_t pixel)
{
    size_t pixels = subject->in.width * view_tall(&subject->in).height;
    float strength = 0;
    for (size_t link = pixel; link < pixels * link_directions(&subject->in); link += pixels)
        strength = MAX(strength, kind == MAP_EDGES ? (float)subject->edges[link] : subject->contours[link]);
    return (uint8_t)(UINT8_MAX * (kind == MAP_EDGES ? strength : 1 - strength) + 0.5F);
}

static ths_status write_plane(const struct subject *subject, enum map_kind kind, size_t z,
                              const struct codec *codec, const struct picture *source,
                              const struct writing *writing)
{
    size_t width = subject->in.width, height = subject->in.height, pixels = width * height;
    if (kind == MAP_LABELS)
        return labels_write(
            &(struct label_map){width, height, subject->labels + z * pixels, subject->result->regions},
            source, codec, writing);
    uint8_t *shades = paged_alloc(pixels, 1);
    if (!shades)
        return FAIL_MEMORY(writing->error);
    for (size_t i = 0; i < pixels; i++)
        shades[i] = shade_of(subject, kind, z * pixels + i);
    struct picture picture = {.image = {.data = shades, .width = width, .height = height, .channels = 1}};
    ths_status status = codec_write_map(codec, &picture, source, writing);
    alloc_free(shades);
    return status;
}

/* A volume's maps have one channel, so they get a description of their own, on the file's first page. */
static ths_status write_planes(struct conversion *self, enum map_kind kind, const struct codec *codec,
                               const struct writing *writing)
{
    const struct subject *subject = &self->subject;
    if (!subject->in.depth)
        return write_plane(subject, kind, 0, codec, &self->page->smooth, writing);
    struct picture first = {0};
    ths_status status = series_make_source(&first, &self->series) ? THS_OK : FAIL_MEMORY(self->error);
    const struct picture later = {.metadata.resolution = first.metadata.resolution, .storage = first.storage};
    for (size_t z = 0; status == THS_OK && z < subject->in.depth; z++)
        status = write_plane(subject, kind, z, codec, z == 0 && self->subjects_done == 0 ? &first : &later,
                             writing);
    metadata_free(&first.metadata);
    if (self->series.first > 0)
        warnings_add(writing->warnings,
                     "%s has pages for all its images, but its description tells only of the first",
                     map_formats[kind].option);
    return status;
}

/* In an integer format, the blur's largest value is white. */
static ths_status write_psf(const ths_image *psf, const struct codec *codec, const struct writing *writing)
{
    size_t plane = psf->width * psf->height, planes = MAX(psf->depth, 1);
    const float *values = psf->data;
    if (codec == &npy_codec) {
        size_t shape[] = {planes, psf->height, psf->width};
        npy_write(writing->file, "f4", psf->depth ? 3 : 2, psf->depth ? shape : shape + 1, values);
        return THS_OK;
    }
    float largest = 0;
    for (size_t i = 0; i < plane * planes; i++)
        largest = MAX(largest, values[i]);
    struct picture picture = {.image = {alloc_bulk(plane, sizeof(float)), codec_type(codec, THS_TYPE_F32),
                                        psf->width, psf->height, .channels = 1}};
    double scale = type_is_float(picture.image.type) ? 1 : type_full_scale(picture.image.type) / largest;
    ths_status status = picture.image.data ? THS_OK : FAIL_MEMORY(writing->error);
    for (size_t z = 0; status == THS_OK && z < planes; z++) {
        for (size_t i = 0; i < plane; i++)
            image_put(&picture.image, i, scale * values[z * plane + i]);
        status = codec_write(codec, &picture, writing);
    }
    picture_free(&picture);
    return status;
}

static ths_status write_map(struct conversion *self, enum map_kind kind)
{
    const struct subject *subject = &self->subject;
    const char *extension = extension_of(self->job, kind);
    struct writing writing = conversion_writing(self, OUT_MAPS + kind);
    const struct codec *codec = NULL;
    TRY(map_check_format(kind, extension, subject->in.depth, self->error));
    if (kind == MAP_TABLE)
        return write_table(self, writing.file);
    codec_for_extension(extension, &codec, NULL);
    if (self->subjects_done > 0 && !(codec && codec->holds & HOLDS_PAGES)) {
        warnings_add(writing.warnings, "%s gets only the first %s's; end its name in %s to get all",
                     map_formats[kind].option, subject->in.depth ? "time" : "frame",
                     map_formats[kind].for_stacks);
        return THS_OK;
    }
    if (!codec)
        return write_polygons(self, writing.file);
    if (kind == MAP_PSF) /* A blank page has no blur. */
        return subject->result->psf ? write_psf(subject->result->psf, codec, &writing) : THS_OK;
    if (codec == &svg_codec && kind == MAP_EDGES)
        return edges_write_svg(&(struct edge_map){subject->in.width, subject->in.height, subject->edges},
                               &writing);
    if (codec == &svg_codec)
        return write_curves(subject, &writing);
    if (codec != &npy_codec)
        return write_planes(self, kind, codec, &writing);
    write_array(subject, kind, writing.file);
    return THS_OK;
}

ths_status maps_write(struct conversion *self)
{
    for (enum map_kind kind = 0; kind < MAP_KINDS; kind++)
        if (job_wants(self->job, kind))
            TRY(error_about(write_map(self, kind), self->job->paths[OUT_MAPS + kind], self->error));
    return THS_OK;
}
