/* thsmooth sweep IN PAGE
 *
 * A reduced picture would smooth differently, so each setting runs on the whole one, and its result is
 * reduced. */
#include "base/alloc.h"
#include "base/job.h"
#include "base/util.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/pictures.h"
#include "cli/report.h"
#include "io/image/channels.h"
#include "io/page/page.h"
#include "io/path.h"

#include <math.h>

enum { COLUMNS = 4, GRID = 16, PRESETS = THS_PRESET_PHOTO + 1, CELLS = GRID + PRESETS };
/* A view has at most this many pixels, and a profile that it carries at most this many bytes. Both were set
 * by judgement, to keep the page small. */
enum { SHOWN_WIDTH = 640, SHOWN_HEIGHT = 480, LARGEST_PROFILE = 1 << 14 };

enum { OUT_PAGE, OUT_REPORT };

struct sweep_run {
    const struct settings *settings;
    struct picture picture;
    struct picture_excerpt views[VIEWS];
    ths_control control; /* Each smoothing gets this. */
    struct page_cell cells[CELLS];
    ths_error errors[CELLS];
    struct html_page page;
};

/* Frees the picture's data, which is null if memory has run out. */
static ths_status encode(struct picture shown, struct list *png, ths_error *error)
{
    ths_status status =
        shown.image.data ? codec_write_to_memory(&png_codec, &shown, png, error) : FAIL_MEMORY(error);
    alloc_free(shown.image.data);
    return status;
}

/* The view gets the input's profile, if that is small enough to repeat in every cell. */
static struct picture view_of(const struct sweep_run *self, const ths_image *image, enum page_view view)
{
    struct picture shown = {.image = excerpt_of_image(image, self->views[view])};
    const struct list *profile = &self->picture.metadata.blocks[BLOCK_ICC];
    if (profile->count <= LARGEST_PROFILE)
        shown.metadata.blocks[BLOCK_ICC] = *profile;
    return shown;
}

/* Smooths the whole picture to 8 bits, and encodes each view of it. `edges` may be null. This function frees
 * `look`, which is null if memory has run out. */
static ths_status render(const struct sweep_run *self, ths_settings *look, struct list pictures[VIEWS],
                         struct list edges[VIEWS], ths_error *error)
{
    const ths_image *in = &self->picture.image;
    ths_image out = {
        .width = in->width, .height = in->height, .channels = in->channels, .has_alpha = in->has_alpha};
    struct edge_map map = {in->width, in->height, alloc_bulk(in->width * in->height, 2)};
    out.data = alloc_bulk(image_bytes(&out), 1);
    ths_settings_set_data(look, "edges", map.flags, NULL);
    ths_settings_set_data(look, "quantisation",
                          self->picture.quantisation.chroma_x ? &self->picture.quantisation : NULL, NULL);
    ths_status status = look && out.data && map.flags
                            ? ths_smooth(in, &out, look, &self->control, NULL, error)
                            : FAIL_MEMORY(error);
    for (enum page_view view = 0; status == THS_OK && view < (self->page.has_part ? VIEWS : 1); view++) {
        status = encode(view_of(self, &out, view), &pictures[view], error);
        if (status == THS_OK && edges)
            status = encode((struct picture){.image = excerpt_of_edges(&map, self->views[view])},
                            &edges[view], error);
    }
    alloc_free(out.data);
    alloc_free(map.flags);
    ths_free(look);
    return status;
}

/* Returns the cell's settings, and sets its label. */
static ths_settings *look_of_cell(size_t index, struct page_cell *cell)
{
    static const double mus[COLUMNS] = {0.1, 0.05, 0.025, 0.012}, alphas[GRID / COLUMNS] = {600, 200, 60, 20};
    ths_settings *look = ths_settings_new(NULL);
    if (index >= GRID) {
        int preset = (int)(index - GRID);
        snprintf(cell->label, sizeof cell->label, "--preset %s", ths_choice_name(THS_CHOICE_PRESET, preset));
        ths_settings_set(look, "preset", preset, NULL);
        return look;
    }
    double mu = mus[index % COLUMNS], alpha = alphas[index / COLUMNS];
    snprintf(cell->label, sizeof cell->label, "--mu %g --alpha %g", mu, alpha);
    ths_settings_set(look, "mu", mu, NULL);
    ths_settings_set(look, "alpha", alpha, NULL);
    return look;
}

/* A picture with a range needs it in its command too. */
static void spell_options(const struct picture *picture, struct page_cell *cell)
{
    const ths_image *image = &picture->image;
    double stretch = fmax(1, picture->stretch);
    snprintf(cell->options, sizeof cell->options,
             image->low < image->high ? "%s --range=%.9g:%.9g --depth 8" : "%s", cell->label,
             image->low / stretch, image->high / stretch);
}

static void render_cell(void *context, size_t index, int worker)
{
    (void)worker;
    struct sweep_run *self = context;
    struct page_cell *cell = &self->cells[index];
    ths_settings *look = look_of_cell(index, cell);
    spell_options(&self->picture, cell);
    render(self, look, cell->pictures, cell->edges, &self->errors[index]);
}

/* With all of its detail put back, any smoothing gives the input, on the same scale as the results. */
static ths_status render_original(struct sweep_run *self, ths_error *error)
{
    ths_settings *unchanged = ths_settings_new(NULL);
    ths_settings_set(unchanged, "detail", 1, NULL);
    ths_settings_set(unchanged, "effort", THS_EFFORT_FAST, NULL);
    return render(self, unchanged, self->page.originals, NULL, error);
}

static size_t place_part(double percent, size_t part, size_t whole)
{
    return (size_t)fmin(fmax(percent / 100 * (double)whole - (double)part / 2, 0), (double)(whole - part));
}

static void choose_views(struct sweep_run *self)
{
    const ths_image *image = &self->picture.image;
    size_t width = MIN(image->width, SHOWN_WIDTH), height = MIN(image->height, SHOWN_HEIGHT);
    size_t factor = MAX(divide_up(image->width, SHOWN_WIDTH), divide_up(image->height, SHOWN_HEIGHT));
    struct pixel_area part = {place_part(self->settings->sweep.at_x, width, image->width),
                              place_part(self->settings->sweep.at_y, height, image->height), width, height};
    self->views[VIEW_WHOLE] = (struct picture_excerpt){{0, 0, image->width, image->height}, factor};
    self->views[VIEW_PART] = (struct picture_excerpt){part, 1};
    self->page.width = image->width;
    self->page.height = image->height;
    self->page.part = part;
    self->page.has_part = factor > 1;
}

/* A small picture's cells get a thread each. A large one's take turns with all threads, so that memory holds
 * one. */
static ths_status render_all(struct sweep_run *self, ths_error *error)
{
    struct warnings warnings = {0};
    settings_apply_range(self->settings->picture.range, &self->picture);
    if (!self->settings->picture.range.given)
        settings_warn_of_range(&self->picture.image, NULL, &warnings);
    console_warn(self->page.input, &warnings);
    choose_views(self);
    ths_image shown = self->picture.image;
    shown.width = self->page.part.width;
    shown.height = self->page.part.height;
    TRY(codec_check_shape(&png_codec, &shown, error));
    self->control = console_control(&self->settings->common, NULL);
    if (!self->page.has_part)
        self->control.threads = 1;
    TRY(render_original(self, error));
    ths_control control = console_control(&self->settings->common, "sweeping");
    struct job job;
    ths_status status = job_open(&job, &control, self->page.has_part ? 1 : CELLS, error);
    if (status == THS_OK)
        status = job_run(&job, CELLS, render_cell, self);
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

static ths_status run(struct sweep_run *self, const struct outputs *outputs, ths_error *error)
{
    const char *input = self->page.input;
    TRY(settings_load_picture(self->settings, input, &self->picture, error));
    if (self->picture.storage.colours)
        drop_further_bands(&self->picture);
    TRY(error_about(render_all(self, error), input, error));
    TRY(outputs_write(outputs, OUT_PAGE, write_page, &self->page, error));
    struct pixel_area shown = self->page.part;
    return report_write(json_pack("{sI sI so}", "width", (json_int_t)self->picture.image.width, "height",
                                  (json_int_t)self->picture.image.height, "shown",
                                  report_indices((size_t[]){shown.x, shown.y, shown.width, shown.height}, 4)),
                        outputs, OUT_REPORT, error);
}

ths_status sweep_command(const struct settings *settings, ths_error *error)
{
    const char *input = settings_operand(&settings->common, 0),
               *output = settings_operand(&settings->common, 1);
    if (settings->common.operands.count != 2)
        return FAIL_USAGE(error, "give one picture and the page to write");
    if (*path_extension(output) && !path_has_extension(output, "html htm"))
        return FAIL_USAGE(error, "%s: the page is HTML; end its name in .html", output);
    struct sweep_run self = {.settings = settings};
    self.page = (struct html_page){.input = input,
                                   .cells = self.cells,
                                   .grid_count = GRID,
                                   .grid_columns = COLUMNS,
                                   .preset_count = PRESETS};
    struct outputs outputs = {.durable = true};
    ths_status status = outputs_open(&outputs, &settings->common, PATHS(NULL, input),
                                     PATHS(output, settings->common.report), error);
    if (status == THS_OK)
        status = run(&self, &outputs, error);
    status = outputs_close(&outputs, status, &(struct warnings){0}, error);
    for (enum page_view view = 0; view < VIEWS; view++) {
        for (size_t i = 0; i < CELLS; i++) {
            list_free(&self.cells[i].pictures[view]);
            list_free(&self.cells[i].edges[view]);
        }
        list_free(&self.page.originals[view]);
    }
    picture_free(&self.picture);
    return status;
}
