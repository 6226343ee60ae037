/* The GEGL operation thsmooth:smooth. Its properties come from the library's table of settings.
 *
 * A dialog cannot show what a preset has chosen. So it offers `look`, which hides the other controls and
 * ignores them. Scripts have `preset`, which a property overrides unless it is at its default. */
#include <gegl-plugin.h>
#include <math.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

/* Each setting's property has its index in the table, counted from FIRST_SETTING. */
enum { LOOK = 1, FIRST_SETTING, SHOW = 200, PSF, PROPERTIES };

enum { SHOW_PICTURE, SHOW_EDGES };

/* A preset's number is 1 more than the library's, since 0 stands for none. */
typedef struct {
    GeglOperationComposer parent;
    double values[PROPERTIES];
    char psf[64]; /* a name for ths_psf_named; empty for none */
} ThsmoothSmooth;

typedef GeglOperationComposerClass ThsmoothSmoothClass;

GType thsmooth_smooth_get_type(void);
G_DEFINE_DYNAMIC_TYPE(ThsmoothSmooth, thsmooth_smooth, GEGL_TYPE_OPERATION_COMPOSER)

static const double *values_of(GeglOperation *operation)
{
    return ((const ThsmoothSmooth *)operation)->values;
}

static bool is_preset(const ths_setting *setting)
{
    return setting->type == THS_SETTING_CHOICE && setting->choice == THS_CHOICE_PRESET;
}

static bool has_property(const ths_setting *setting)
{
    return setting->type <= THS_SETTING_CHOICE && strcmp(setting->group, "data") != 0;
}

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

/* A hidden control keeps its value, which must then not count. `preset` is NaN for none. */
static bool applies(const ths_setting *setting, double preset, bool has_look)
{
    if (strcmp(setting->name, "strength") == 0)
        return !isnan(preset);
    if (strcmp(setting->name, "sigma") == 0)
        return preset == THS_PRESET_DENOISE || preset == THS_PRESET_DEBLUR;
    return !has_look || is_preset(setting);
}

/* Sets all that differs from its default. */
static bool choose_settings(const double *values, ths_settings *settings, ths_error *error)
{
    const ths_setting *setting;
    bool has_look = values[LOOK] > 0;
    for (size_t i = 0; (setting = ths_setting_at(i)); i++) {
        double value = is_preset(setting) && has_look ? values[LOOK] : values[FIRST_SETTING + i];
        bool is_hidden = !applies(setting, ths_settings_get(settings, "preset"), has_look);
        value -= is_preset(setting);
        if (has_property(setting) && !is_hidden && value != setting->usual &&
            ths_settings_set(settings, setting->name, value, error) != THS_OK)
            return false;
    }
    return true;
}

/* The library puts a setting's name in backticks, and its property has that name. */
static void tell(const char *message, const char *ending)
{
    char *text = g_strdelimit(g_strchomp(g_strdup(message)), "`", '\'');
    g_message("thsmooth: %s%s", text, ending);
    g_free(text);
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

static void show_edges(GeglBuffer *output, const GeglRectangle *area, uint8_t *edges, size_t pixels)
{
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
static const Babl *format_to_read(const ths_settings *settings, const Babl *format)
{
    bool maps_tones =
        ths_settings_get(settings, "preset") == THS_PRESET_HDR || ths_settings_get(settings, "stops") > 0;
    return maps_tones && babl_format_get_type(format, 0) != babl_type("u8")
               ? babl_format_with_space("RGBA float", format)
               : format;
}

static bool smooth(GeglOperation *operation, GeglBuffer *input, GeglBuffer *aux, GeglBuffer *output,
                   ths_settings *settings, ths_error *error)
{
    const GeglRectangle area = whole_input(operation);
    const Babl *format = gegl_operation_get_format(operation, "input");
    ths_image image = fetch(input, &area, format_to_read(settings, format)),
              mask = aux ? fetch(aux, &area, gegl_operation_get_format(operation, "aux")) : (ths_image){0};
    bool shows_edges = values_of(operation)[SHOW] == SHOW_EDGES;
    size_t pixels = image.width * image.height;
    uint8_t *edges = shows_edges ? g_try_malloc_n(pixels, 2) : NULL;
    ths_settings_set_data(settings, "mask", aux ? &mask : NULL, NULL);
    ths_settings_set_data(settings, "edges", edges, NULL);
    ths_control control = {.progress = report_progress, .user = operation};
    ths_image_result *result = NULL;
    bool has_room = image.data && (mask.data || !aux) && (edges || !shows_edges);
    bool done = has_room && ths_smooth(&image, &image, settings, &control, &result, error) == THS_OK;
    if (done && *result->warnings)
        tell(result->warnings, "");
    if (done && edges)
        show_edges(output, &area, edges, pixels);
    else if (done)
        gegl_buffer_set(output, &area, 0, format, image.data, GEGL_AUTO_ROWSTRIDE);
    ths_free(result);
    g_free(image.data);
    g_free(mask.data);
    g_free(edges);
    return done;
}

/* The dialog shows it only with the look that undoes a blur. */
static bool choose_blur(const ThsmoothSmooth *self, ths_settings *settings, ths_image **psf, ths_error *error)
{
    bool is_hidden = self->values[LOOK] > 0 && self->values[LOOK] != THS_PRESET_DEBLUR + 1;
    if (!*self->psf || is_hidden)
        return true;
    return ths_psf_named(self->psf, false, psf, error) == THS_OK &&
           ths_settings_set_data(settings, "psf", *psf, error) == THS_OK;
}

static gboolean process(GeglOperation *operation, GeglBuffer *input, GeglBuffer *aux, GeglBuffer *output,
                        const GeglRectangle *wanted, gint level)
{
    (void)level;
    GeglRectangle whole = whole_input(operation);
    bool is_endless = gegl_rectangle_is_infinite_plane(&whole);
    ths_error error = {THS_ERROR_MEMORY, "out of memory"};
    if (!input || gegl_rectangle_is_empty(&whole))
        return TRUE;
    ths_settings *settings = is_endless ? NULL : ths_settings_new(NULL);
    ths_image *psf = NULL;
    bool done = settings && choose_settings(values_of(operation), settings, &error) &&
                choose_blur((ThsmoothSmooth *)operation, settings, &psf, &error) &&
                smooth(operation, input, aux, output, settings, &error);
    ths_free(settings);
    ths_free(psf);
    if (done)
        return TRUE;
    tell(is_endless ? "the input has no bounds, so crop it first" : error.message,
         "; the picture is left unchanged");
    gegl_buffer_copy(input, wanted, GEGL_ABYSS_NONE, output, wanted);
    gegl_operation_progress(operation, 1, "Smoothing");
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    (void)spec;
    ThsmoothSmooth *self = (ThsmoothSmooth *)object;
    double *values = self->values;
    if (G_VALUE_HOLDS_STRING(value))
        g_strlcpy(self->psf, g_value_get_string(value) ? g_value_get_string(value) : "", sizeof self->psf);
    else if (G_VALUE_HOLDS_DOUBLE(value))
        values[id] = g_value_get_double(value);
    else if (G_VALUE_HOLDS_INT(value))
        values[id] = g_value_get_int(value);
    else
        values[id] = G_VALUE_HOLDS_ENUM(value) ? g_value_get_enum(value) : g_value_get_boolean(value);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    (void)spec;
    double number = ((ThsmoothSmooth *)object)->values[id];
    if (G_VALUE_HOLDS_STRING(value))
        g_value_set_string(value, ((ThsmoothSmooth *)object)->psf);
    else if (G_VALUE_HOLDS_DOUBLE(value))
        g_value_set_double(value, number);
    else if (G_VALUE_HOLDS_INT(value))
        g_value_set_int(value, (int)number);
    else if (G_VALUE_HOLDS_ENUM(value))
        g_value_set_enum(value, (int)number);
    else
        g_value_set_boolean(value, number != 0);
}

/* GLib keeps the type and its values for as long as the process lasts. */
static GType enum_of(const ths_setting *setting)
{
    char *name = g_strdup_printf("Thsmooth%c%s", g_ascii_toupper(*setting->name), setting->name + 1);
    GType type = g_type_from_name(name);
    if (!type) {
        GEnumValue *values = g_new0(GEnumValue, (size_t)setting->most + 3), *next = values;
        if (is_preset(setting))
            *next++ = (GEnumValue){0, "None", "none"};
        const char *word;
        for (int i = 0; (word = ths_choice_name(setting->choice, i)); i++, next++)
            *next = (GEnumValue){(int)(next - values),
                                 is_preset(setting) ? ths_choice_help(setting->choice, i) : word, word};
        type = g_enum_register_static(name, values); /* NOLINT(clang-analyzer-unix.Malloc) */
    }
    g_free(name);
    return type;
}

static const GParamFlags flags = (GParamFlags)(G_PARAM_READWRITE | G_PARAM_CONSTRUCT | GEGL_PARAM_PAD_INPUT);

/* A slider over several powers of ten gives more of its way to the small values. */
static GParamSpec *number_for(const ths_setting *setting, const char *label, const char *help)
{
    double least = fmin(setting->least, setting->usual),
           from = setting->label ? setting->slider_least : least,
           to = setting->label ? setting->slider_most : setting->most;
    double gamma = from > 0 ? fmax(1, log10(to / from)) : 1;
    GParamSpec *spec = gegl_param_spec_double(setting->name, label, help, least, setting->most,
                                              setting->usual, from, to, gamma, flags);
    double step = from > 0 ? fmin(from, 0.1) : 0.01;
    gegl_param_spec_double_set_steps(GEGL_PARAM_SPEC_DOUBLE(spec), step, 10 * step);
    gegl_param_spec_double_set_digits(GEGL_PARAM_SPEC_DOUBLE(spec), (int)ceil(-log10(step)) + 1);
    return spec;
}

static GParamSpec *property_for(const ths_setting *setting, const char *name)
{
    const char *label = setting->label ? setting->label : name;
    char *help = g_strdup_printf("%c%s", g_ascii_toupper(*setting->help), setting->help + 1);
    GParamSpec *spec;
    if (setting->type == THS_SETTING_FLAG)
        spec = g_param_spec_boolean(name, label, help, FALSE, flags);
    else if (setting->type == THS_SETTING_WHOLE)
        spec =
            gegl_param_spec_int(name, label, help, 0, G_MAXINT, (int)setting->usual, 0, G_MAXINT, 1, flags);
    else if (setting->type == THS_SETTING_CHOICE)
        spec = gegl_param_spec_enum(name, label, help, enum_of(setting),
                                    (int)setting->usual + is_preset(setting), flags);
    else
        spec = number_for(setting, label, help);
    g_free(help);
    return spec;
}

static const char *when_visible(const ths_setting *setting)
{
    if (!setting->label || is_preset(setting))
        return "0";
    if (strcmp(setting->name, "sigma") == 0)
        return "look {denoise, deblur}";
    return strcmp(setting->name, "strength") == 0 ? "! look {none}" : "look {none}";
}

static void install_properties(GObjectClass *class)
{
    static const GEnumValue shown[] = {
        {SHOW_PICTURE, "The picture", "picture"}, {SHOW_EDGES, "Its edges", "edges"}, {0}};
    class->set_property = set_property;
    class->get_property = get_property;
    const ths_setting *setting;
    for (guint i = 0; (setting = ths_setting_at(i)); i++) {
        if (is_preset(setting))
            g_object_class_install_property(class, LOOK, property_for(setting, "look"));
        if (!has_property(setting))
            continue;
        GParamSpec *spec = property_for(setting, setting->name);
        gegl_param_spec_set_property_key(spec, "visible", when_visible(setting));
        g_object_class_install_property(class, FIRST_SETTING + i, spec);
    }
    GParamSpec *psf = gegl_param_spec_string(
        "psf", "Known blur", "gauss:SIGMA or disc:RADIUS, in pixels. If it is empty, the blur is found",
        FALSE, TRUE, "", flags);
    gegl_param_spec_set_property_key(psf, "visible", "look {deblur}");
    g_object_class_install_property(class, PSF, psf);
    g_object_class_install_property(
        class, SHOW,
        gegl_param_spec_enum("show", "Show", "The smooth picture, or its edges in white on black",
                             g_enum_register_static("ThsmoothShow", shown), SHOW_PICTURE, flags));
}

static void thsmooth_smooth_class_init(ThsmoothSmoothClass *class)
{
    install_properties(G_OBJECT_CLASS(class));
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

static void thsmooth_smooth_class_finalize(ThsmoothSmoothClass *class)
{
    (void)class;
}

static void thsmooth_smooth_init(ThsmoothSmooth *self)
{
    (void)self;
}

THS_API const GeglModuleInfo *gegl_module_query(GTypeModule *module);
THS_API gboolean gegl_module_register(GTypeModule *module);

const GeglModuleInfo *gegl_module_query(GTypeModule *module)
{
    static const GeglModuleInfo info = {GEGL_MODULE_ABI_VERSION};
    (void)module;
    return &info;
}

/* The module stays loaded, since the enums' names lie in it. */
gboolean gegl_module_register(GTypeModule *module)
{
    thsmooth_smooth_register_type(module);
    return g_type_module_use(module);
}
