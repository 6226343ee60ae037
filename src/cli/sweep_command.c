/* thsmooth sweep IN PAGE
 *
 * A reduced picture would smooth differently, so a large one is shown in part, at its own size. The part is
 * smoothed with a margin that the smoothing hardly reaches across. */
#include "base/job.h"
#include "base/util.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/picture_settings.h"
#include "cli/report.h"
#include "io/image/edges.h"
#include "io/output.h"
#include "io/page.h"
#include "io/path.h"

#include <math.h>
#include <string.h>

enum { COLUMNS = 4, GRID = 16, PRESETS = 5, CELLS = GRID + PRESETS };
enum { SHOWN_WIDTH = 640, SHOWN_HEIGHT = 480, LARGEST_PROFILE = 1 << 14 };
enum { JPEG_PERIOD = 96 }; /* blocks of any subsampling repeat after this many pixels */

struct area {
    size_t x, y, width, height;
};

struct sweep {
    const struct settings *settings;
    struct picture picture;
    struct area shown;
    struct page_cell cells[CELLS];
    ths_error errors[CELLS];
    struct page page;
    char extent[200];
};

struct render {
    struct picture smooth;
    struct edge_map map;
};

static struct area widen(struct area area, size_t margin, const ths_image *image)
{
    size_t x = area.x - MIN(margin, area.x), y = area.y - MIN(margin, area.y);
    return (struct area){x, y, MIN(area.x + area.width + margin, image->width) - x,
                         MIN(area.y + area.height + margin, image->height) - y};
}

static ths_image view_of(const ths_image *image, struct area area)
{
    ths_image view = *image;
    view.data = image_row(image, area.y) + area.x * view_samples(image) * type_size(image->type);
    view.row_stride = (ptrdiff_t)image_row_bytes(image);
    view.width = area.width;
    view.height = area.height;
    return view;
}

/* Packs an area of `planes` pictures that follow each other, in place. */
static void crop(uint8_t *bytes, size_t pixel_size, size_t planes, struct area area, struct area shown)
{
    for (size_t row = 0; row < planes * shown.height; row++) {
        size_t y = row / shown.height * area.height + shown.y - area.y + row % shown.height;
        memmove(bytes + row * shown.width * pixel_size,
                bytes + (y * area.width + shown.x - area.x) * pixel_size, shown.width * pixel_size);
    }
}

/* Writes the picture, or else the edge map, as a PNG in memory. */
static ths_status encode(const struct picture *picture, const struct edge_map *map, struct list *png,
                         ths_error *error)
{
    struct warnings ignored = {""};
    struct writing writing = {open_memstream((char **)&png->items, &png->count), 0, &ignored, error};
    if (!writing.file)
        return FAIL_MEMORY(error);
    ths_status status =
        picture ? codec_write(&png_codec, picture, &writing) : edges_write(map, "png", &writing);
    return fclose(writing.file) == 0 || status != THS_OK ? status : FAIL_MEMORY(error);
}

/* An 8-bit picture of the input's kind, with its profile if that is small enough to repeat in every cell. */
static ths_status new_picture(const struct picture *like, struct area area, struct picture *picture,
                              ths_error *error)
{
    *picture = (struct picture){.image = {.width = area.width,
                                          .height = area.height,
                                          .channels = like->image.channels,
                                          .has_alpha = like->image.has_alpha}};
    if (like->metadata.blocks[BLOCK_ICC].count <= LARGEST_PROFILE)
        picture->metadata.blocks[BLOCK_ICC] = like->metadata.blocks[BLOCK_ICC];
    picture->image.data = alloc_bulk(image_bytes(&picture->image), 1);
    return picture->image.data ? THS_OK : FAIL_MEMORY(error);
}

static struct settings settings_of_cell(const struct sweep *self, size_t index, struct page_cell *cell)
{
    static const double mus[COLUMNS] = {0.1, 0.05, 0.025, 0.012}, alphas[GRID / COLUMNS] = {600, 200, 60, 20};
    static const char *const presets[PRESETS] = {"denoise", "clipart", "texture", "cartoon", "enhance"};
    struct settings settings = *self->settings;
    if (index < GRID) {
        settings.mu = mus[index % COLUMNS];
        settings.alpha = alphas[index / COLUMNS];
        snprintf(cell->label, sizeof cell->label, "--mu %g --alpha %g", settings.mu, settings.alpha);
    } else {
        settings.preset = (int)(index - GRID);
        snprintf(cell->label, sizeof cell->label, "--preset %s", presets[settings.preset]);
    }
    const ths_image *image = &self->picture.image;
    snprintf(cell->options, sizeof cell->options,
             image->low < image->high ? "%s --range=%.9g:%.9g --depth 8" : "%s", cell->label,
             image->low / fmax(1, self->picture.stretch), image->high / fmax(1, self->picture.stretch));
    return settings;
}

/* The options for a part that give what the settings give on the whole. */
static ths_status options_for_part(const struct sweep *self, const struct settings *settings,
                                   ths_image_options *options, ths_error *error)
{
    TRY(settings_image_options(settings, &self->picture, NULL, options, error));
    double scale = options->relative
                       ? sqrt((double)self->picture.image.width * (double)self->picture.image.height / 1e6)
                       : 1;
    options->mu /= sqrt(scale);
    options->alpha /= scale;
    options->relative = false;
    options->control = console_control(settings, NULL);
    options->control.threads = 1;
    return THS_OK;
}

static ths_status render_cell(const struct sweep *self, size_t index, struct page_cell *cell,
                              struct render *render, ths_error *error)
{
    struct settings settings = settings_of_cell(self, index, cell);
    ths_image_options options;
    TRY(options_for_part(self, &settings, &options, error));
    struct area shown = self->shown,
                area = widen(shown, 16 + (size_t)(3 * sqrt(2 / options.alpha) / options.mu),
                             &self->picture.image);
    ths_quantisation jpeg = self->picture.quantisation;
    jpeg.origin_x += JPEG_PERIOD - area.x % JPEG_PERIOD;
    jpeg.origin_y += JPEG_PERIOD - area.y % JPEG_PERIOD;
    options.dejpeg = options.dejpeg ? &jpeg : NULL;
    TRY(new_picture(&self->picture, area, &render->smooth, error));
    render->map =
        (struct edge_map){shown.width, shown.height, options.edges = alloc_bulk(area.width * area.height, 2)};
    if (!options.edges)
        return FAIL_MEMORY(error);
    ths_image in = view_of(&self->picture.image, area), *out = &render->smooth.image;
    TRY(ths_smooth_image(&in, out, &options, NULL, error));
    crop(out->data, view_samples(out), 1, area, shown);
    crop(options.edges, 1, 2, area, shown);
    out->width = shown.width;
    out->height = shown.height;
    TRY(encode(&render->smooth, NULL, &cell->picture, error));
    return encode(NULL, &render->map, &cell->edges, error);
}

/* From the last, because the presets take the longest. */
static void run_cell(void *context, size_t task, int worker)
{
    (void)worker;
    struct sweep *self = context;
    struct render render = {0};
    size_t index = CELLS - 1 - task;
    render_cell(self, index, &self->cells[index], &render, &self->errors[index]);
    free(render.smooth.image.data);
    free(render.map.flags);
}

static ths_status render_original(struct sweep *self, ths_error *error)
{
    struct picture original;
    ths_image in = view_of(&self->picture.image, self->shown);
    ths_image_options unchanged;
    ths_image_options_init(&unchanged);
    unchanged.detail = 1;
    unchanged.effort = THS_EFFORT_FAST;
    TRY(new_picture(&self->picture, self->shown, &original, error));
    ths_status status = ths_smooth_image(&in, &original.image, &unchanged, NULL, error);
    if (status == THS_OK)
        status = encode(&original, NULL, &self->page.original, error);
    free(original.image.data);
    return status;
}

static size_t place_part(double percent, size_t part, size_t whole)
{
    return (size_t)fmin(fmax(given_or(percent, 50) / 100 * (double)whole - (double)part / 2, 0),
                        (double)(whole - part));
}

static void choose_part(struct sweep *self)
{
    const ths_image *image = &self->picture.image;
    size_t width = MIN(image->width, SHOWN_WIDTH), height = MIN(image->height, SHOWN_HEIGHT);
    self->shown = (struct area){place_part(self->settings->at_x, width, image->width),
                                place_part(self->settings->at_y, height, image->height), width, height};
    if (width < image->width || height < image->height)
        snprintf(self->extent, sizeof self->extent,
                 "Each result shows %zu x %zu of the %zu x %zu pixels, from (%zu, %zu); --at-x and --at-y "
                 "choose another part.",
                 width, height, image->width, image->height, self->shown.x, self->shown.y);
}

static ths_status render_all(struct sweep *self, ths_error *error)
{
    struct warnings warnings = {""};
    settings_apply_range(self->settings, &self->picture, &warnings);
    console_warn(self->page.input, &warnings);
    choose_part(self);
    ths_image shown = view_of(&self->picture.image, self->shown);
    TRY(codec_check_shape(&png_codec, &shown, error));
    TRY(render_original(self, error));
    ths_control control = console_control(self->settings, "sweeping");
    struct job job;
    ths_status status = job_open(&job, &control, CELLS, error);
    if (status == THS_OK)
        status = job_run(&job, CELLS, run_cell, self);
    job_close(&job);
    for (size_t i = 0; status == THS_OK && i < CELLS; i++)
        status = (*error = self->errors[i]).status;
    return status;
}

static ths_status write_page(FILE *file, const void *page, ths_error *error)
{
    (void)error;
    page_write(file, page);
    return THS_OK;
}

static ths_status run(struct sweep *self, const char *output, ths_error *error)
{
    const char *input = self->page.input;
    TRY(settings_load_picture(self->settings, input, &self->picture, error));
    TRY(error_about(render_all(self, error), input, error));
    TRY(output_save(output, write_page, &self->page, error));
    struct area shown = self->shown;
    return report_save(json_pack("{sI sI so}", "width", (json_int_t)self->picture.image.width, "height",
                                 (json_int_t)self->picture.image.height, "shown",
                                 report_indices((size_t[]){shown.x, shown.y, shown.width, shown.height}, 4)),
                       self->settings->report, error);
}

ths_status sweep_command(const struct settings *settings, ths_error *error)
{
    const char *input = settings_operand(settings, 0), *output = settings_operand(settings, 1);
    if (settings->operands.count != 2)
        return FAIL_USAGE(error, "give one picture and the page to write");
    if (*path_extension(output) && !path_has_extension(output, "html htm"))
        return FAIL_USAGE(error, "%s: the page is HTML; end its name in .html", output);
    TRY(settings_check_paths(settings, (const char *[]){NULL, input}, 2,
                             (const char *[]){output, settings->report}, 2, error));
    struct sweep self = {.settings = settings};
    self.page = (struct page){input, self.extent, {0}, self.cells, GRID, COLUMNS, PRESETS};
    ths_status status = run(&self, output, error);
    for (size_t i = 0; i < CELLS; i++) {
        list_free(&self.cells[i].picture);
        list_free(&self.cells[i].edges);
    }
    list_free(&self.page.original);
    picture_free(&self.picture);
    return status;
}
