/* The GEGL operation thsmooth:smooth. gegl-op.h includes this file again for the properties. */

/* With `preset`, a property that is still here leaves the choice to the preset. */
#define DEFAULT_MU 0.03
#define DEFAULT_ALPHA 200.0

#ifdef GEGL_PROPERTIES

/* clang-format off */
enum_start(thsmooth_preset)
    enum_value(PRESET_NONE, "none", "None")
    enum_value(PRESET_DENOISE, "denoise", "Remove noise")
    enum_value(PRESET_CLIPART, "clipart", "Clean a drawing")
    enum_value(PRESET_TEXTURE, "texture", "Remove texture")
    enum_value(PRESET_CARTOON, "cartoon", "Cartoon")
    enum_value(PRESET_ENHANCE, "enhance", "Enhance detail")
    enum_value(PRESET_PHOTO, "photo", "Flatter a photo")
    enum_value(PRESET_HDR, "hdr", "Map high dynamic range")
    enum_value(PRESET_SEGMENT, "segment", "Find objects")
enum_end(ThsmoothPreset)

enum_start(thsmooth_show)
    enum_value(SHOW_PICTURE, "picture", "The picture")
    enum_value(SHOW_EDGES, "edges", "Its edges")
enum_end(ThsmoothShow)

/* A dialog cannot show what a preset has chosen. So it offers `look`, which hides the other controls and ignores
 * them. Scripts have `preset`, which those override. */
property_enum(look, "Preset", ThsmoothPreset, thsmooth_preset, PRESET_NONE)
    description("Settings for a job. Choose None to set everything yourself")

property_enum(preset, "Preset for scripts", ThsmoothPreset, thsmooth_preset, PRESET_NONE)
    description("Settings for a job. A property that is not at its default overrides the preset's value")
    ui_meta("visible", "0")

property_double(strength, "Strength", 1)
    description("More or less of the preset")
    value_range(0.01, 100)
    ui_range(0.25, 4)
    ui_gamma(2)
    ui_meta("visible", "! look {none}")

property_double(alpha, "Edges to keep (alpha)", DEFAULT_ALPHA)
    description("Less keeps only the strongest outlines, and more keeps fine ones too")
    value_range(0.01, 1e6)
    ui_range(2, 2000)
    ui_gamma(4)
    ui_digits(1)
    ui_meta("visible", "look {none}")

property_double(mu, "Shading to keep (mu)", DEFAULT_MU)
    description("Less makes the areas between the outlines flatter, and more leaves their soft shading")
    value_range(1e-4, 10)
    ui_range(0.001, 0.3)
    ui_gamma(3)
    ui_digits(4)
    ui_steps(0.001, 0.01)
    ui_meta("visible", "look {none}")

property_double(detail, "Detail", 0)
    description("How much of the removed detail to put back: 0 none, 1 all, and more boosts it")
    value_range(-1000, 1000)
    ui_range(0, 4)
    ui_meta("visible", "look {none}")

property_double(antialias, "Soften stairs", 0)
    description("Blend the pixels along slanted outlines")
    value_range(0, 1)
    ui_meta("visible", "look {none}")

property_boolean(round, "Round outlines", FALSE)
    description("Let outlines follow curves, where strong settings would give boxes")
    ui_meta("visible", "look {none}")

property_boolean(soft, "Soft edges", FALSE)
    description("Let each edge keep the width that it has in the input")
    ui_meta("visible", "look {none}")

property_enum(show, "Show", ThsmoothShow, thsmooth_show, SHOW_PICTURE)
    description("The smooth picture, or its edges in white on black")
/* clang-format on */

#else

#define GETTEXT_PACKAGE "thsmooth"
#define GEGL_OP_COMPOSER
#define GEGL_OP_NAME thsmooth_smooth
#define GEGL_OP_C_SOURCE smooth.c

/* GEGL's enum_end calls dgettext without declaring it. */
#include <libintl.h>

#include <gegl-op.h>
#include <thsmooth/thsmooth.h>

/* A buffer's samples as the program would read them from its file: not linear, and of 8 bits if it has no
 * more. */
static const Babl *format_for(GeglOperation *operation, const char *pad)
{
    const Babl *source = gegl_operation_get_source_format(operation, pad);
    bool has_bytes = source && babl_format_get_type(source, 0) == babl_type("u8");
    return babl_format_with_space(has_bytes ? "R'G'B'A u8" : "R'G'B'A float", source);
}

static void prepare(GeglOperation *operation)
{
    gegl_operation_set_format(operation, "input", format_for(operation, "input"));
    gegl_operation_set_format(operation, "aux", format_for(operation, "aux"));
    gegl_operation_set_format(operation, "output", format_for(operation, "input"));
}

static GeglRectangle whole_input(GeglOperation *operation)
{
    const GeglRectangle *box = gegl_operation_source_get_bounding_box(operation, "input");
    return box ? *box : (GeglRectangle){0};
}

/* Every pixel depends on all. An endless input cannot be smoothed, and passes through. */
static GeglRectangle cached_region(GeglOperation *operation, const GeglRectangle *wanted)
{
    GeglRectangle whole = whole_input(operation);
    return gegl_rectangle_is_infinite_plane(&whole) ? *wanted : whole;
}

static GeglRectangle related_region(GeglOperation *operation, const gchar *pad, const GeglRectangle *region)
{
    (void)pad;
    return cached_region(operation, region);
}

static ths_status choose_options(const GeglProperties *chosen, const ths_image *image,
                                 ths_image_options *options, ths_error *error)
{
    ThsmoothPreset preset = chosen->look != PRESET_NONE ? chosen->look : chosen->preset;
    bool has_preset = preset != PRESET_NONE;
    options->strength = (float)chosen->strength;
    if (has_preset &&
        ths_image_preset(options, (ths_preset)(preset - PRESET_DENOISE), image, error) != THS_OK)
        return error->status;
    if (chosen->look != PRESET_NONE)
        return THS_OK;
    options->mu = has_preset && chosen->mu == DEFAULT_MU ? options->mu : chosen->mu;
    options->alpha = has_preset && chosen->alpha == DEFAULT_ALPHA ? options->alpha : chosen->alpha;
    options->detail = chosen->detail == 0 ? options->detail : chosen->detail;
    options->antialias = chosen->antialias == 0 ? options->antialias : chosen->antialias;
    options->round |= chosen->round != FALSE;
    options->soft |= chosen->soft != FALSE;
    return THS_OK;
}

/* The data is null if memory runs out. */
static ths_image fetch(GeglBuffer *buffer, const GeglRectangle *area, const Babl *format)
{
    gsize pixel_size = (gsize)babl_format_get_bytes_per_pixel(format);
    ths_image image = {.data = g_try_malloc_n((gsize)area->width * (gsize)area->height, pixel_size),
                       .type = pixel_size == 4 ? THS_TYPE_U8 : THS_TYPE_F32,
                       .width = (size_t)area->width,
                       .height = (size_t)area->height,
                       .channels = 3,
                       .has_alpha = true};
    if (image.data)
        gegl_buffer_get(buffer, area, 1, format, image.data, GEGL_AUTO_ROWSTRIDE, GEGL_ABYSS_NONE);
    return image;
}

static void show_edges(GeglBuffer *output, const GeglRectangle *area, uint8_t *edges)
{
    size_t pixels = (size_t)area->width * (size_t)area->height;
    for (size_t i = 0; i < pixels; i++)
        edges[i] = edges[i] || edges[pixels + i] ? UINT8_MAX : 0;
    gegl_buffer_set(output, area, 0, babl_format("Y' u8"), edges, GEGL_AUTO_ROWSTRIDE);
}

static bool report_progress(void *operation, double done)
{
    gegl_operation_progress(operation, done, "Smoothing");
    return true;
}

/* Tone mapping reads floats as linear light, though it writes them as the others are. */
static const Babl *format_to_read(const GeglProperties *chosen, const Babl *format)
{
    bool maps_tones = (chosen->look != PRESET_NONE ? chosen->look : chosen->preset) == PRESET_HDR;
    return maps_tones && babl_format_get_type(format, 0) != babl_type("u8")
               ? babl_format_with_space("RGBA float", format)
               : format;
}

static bool smooth(GeglOperation *operation, GeglBuffer *input, GeglBuffer *aux, GeglBuffer *output,
                   const GeglRectangle *area, ths_error *error)
{
    const GeglProperties *chosen = GEGL_PROPERTIES(operation);
    const Babl *format = gegl_operation_get_format(operation, "input");
    ths_image image = fetch(input, area, format_to_read(chosen, format)),
              mask = aux ? fetch(aux, area, gegl_operation_get_format(operation, "aux")) : (ths_image){0};
    ths_image_options options;
    ths_image_options_init(&options);
    options.mask = aux ? &mask : NULL;
    options.edges = chosen->show == SHOW_EDGES ? g_try_malloc_n(image.width * image.height, 2) : NULL;
    options.control = (ths_control){.progress = report_progress, .user = operation};
    bool has_room = image.data && (mask.data || !aux) && (options.edges || chosen->show != SHOW_EDGES);
    bool done = has_room && choose_options(chosen, &image, &options, error) == THS_OK &&
                ths_smooth_image(&image, &image, &options, NULL, error) == THS_OK;
    if (done && options.edges)
        show_edges(output, area, options.edges);
    else if (done)
        gegl_buffer_set(output, area, 0, format, image.data, GEGL_AUTO_ROWSTRIDE);
    g_free(image.data);
    g_free(mask.data);
    g_free(options.edges);
    return done;
}

static gboolean process(GeglOperation *operation, GeglBuffer *input, GeglBuffer *aux, GeglBuffer *output,
                        const GeglRectangle *wanted, gint level)
{
    (void)level;
    GeglRectangle whole = whole_input(operation);
    bool is_endless = gegl_rectangle_is_infinite_plane(&whole);
    ths_error error = {THS_ERROR_MEMORY, "out of memory"};
    if (!input || gegl_rectangle_is_empty(&whole) ||
        (!is_endless && smooth(operation, input, aux, output, &whole, &error)))
        return TRUE;
    g_message("thsmooth: %s; the picture is left unchanged",
              is_endless ? "the input has no bounds, so crop it first" : error.message);
    gegl_buffer_copy(input, wanted, GEGL_ABYSS_NONE, output, wanted);
    gegl_operation_progress(operation, 1, "Smoothing");
    return TRUE;
}

static void gegl_op_class_init(GeglOpClass *class)
{
    GeglOperationClass *operation = GEGL_OPERATION_CLASS(class);
    GEGL_OPERATION_COMPOSER_CLASS(class)->process = process;
    GEGL_OPERATION_COMPOSER_CLASS(class)->aux_label = "Mask";
    GEGL_OPERATION_COMPOSER_CLASS(class)->aux_description =
        "Each pixel's weight. Black pixels are unknown, and get filled";
    operation->prepare = prepare;
    operation->get_bounding_box = whole_input;
    operation->get_cached_region = cached_region;
    operation->get_required_for_output = related_region;
    operation->get_invalidated_by_change = related_region;
    operation->threaded = FALSE;
    gegl_operation_class_set_keys(operation, "name", "thsmooth:smooth", "title", "Smooth and Keep Edges",
                                  "categories", "enhance:noise-reduction:artistic", "description",
                                  "Flatten noise, texture and fine detail, and keep outlines sharp",
                                  "gimp:menu-path", "<Image>/Filters/Blur", "gimp:menu-label",
                                  "Smooth and Keep Edges...", NULL);
}

#endif
