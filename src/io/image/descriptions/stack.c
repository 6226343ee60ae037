#include "io/image/descriptions/stack.h"

#include "io/image/descriptions/descriptions.h"
#include "io/xml.h"

#include <math.h>
#include <string.h>

enum { DESCRIPTION_TAG = 270, TEXT_TYPE = 2 };

#define LETTERS "CZT"

static size_t count_from(double number)
{
    return number >= 1 && number < UINT32_MAX ? (size_t)number : 1;
}

/* `order` names the axes, the fastest first. Other letters are passed over. */
static void set_strides(struct stack *stack, const char *order)
{
    for (size_t stride = 1; *order; order++) {
        const char *letter = strchr(LETTERS, *order);
        if (!letter)
            continue;
        stack->strides[letter - LETTERS] = stride;
        stride = size_product(stride, stack->counts[letter - LETTERS]);
    }
}

static double imagej_number(const char *text, const char *line_start)
{
    const char *line = strstr(text, line_start);
    return line ? strtod(line + strlen(line_start), NULL) : 0;
}

/* ImageJ leaves out a spacing of 1. */
static void read_imagej(struct stack *stack, const char *text, const ths_image *page)
{
    double slices = imagej_number(text, "\nslices="), channels = imagej_number(text, "\nchannels="),
           frames = imagej_number(text, "\nframes=");
    stack->spacing = strstr(text, "\nspacing=") ? fabs(imagej_number(text, "\nspacing="))
                     : strstr(text, "\nunit=")  ? 1
                                                : 0;
    if (slices + channels + frames == 0)
        return;
    stack->counts[STACK_CHANNEL] = page->channels == 1 ? count_from(channels) : 1;
    stack->counts[STACK_PLANE] = count_from(slices);
    stack->counts[STACK_TIME] = count_from(frames);
    set_strides(stack, LETTERS);
}

/* In micrometres, which is the default. */
static double ome_unit(const xml_node *pixels, const char *name)
{
    const char *unit = xml_attribute(pixels, name);
    return strcmp(unit, "nm") == 0 ? 1e-3 : strcmp(unit, "mm") == 0 ? 1e3 : 1;
}

struct ome_reading {
    struct stack *stack;
    size_t samples;
};

static bool read_ome(xml_node *root, void *context)
{
    const struct ome_reading *self = context;
    const xml_node *pixels = xml_find(root, "Pixels");
    const char *order = pixels ? xml_attribute(pixels, "DimensionOrder") : "";
    if (strlen(order) != strlen("XY" LETTERS) || !strchr(order, 'C') || !strchr(order, 'Z') ||
        !strchr(order, 'T'))
        return true;
    struct stack *stack = self->stack;
    stack->counts[STACK_CHANNEL] =
        count_from(strtod(xml_attribute(pixels, "SizeC"), NULL) / (double)self->samples);
    stack->counts[STACK_PLANE] = count_from(strtod(xml_attribute(pixels, "SizeZ"), NULL));
    stack->counts[STACK_TIME] = count_from(strtod(xml_attribute(pixels, "SizeT"), NULL));
    stack->spacing = fabs(strtod(xml_attribute(pixels, "PhysicalSizeZ"), NULL)) *
                     ome_unit(pixels, "PhysicalSizeZUnit") / ome_unit(pixels, "PhysicalSizeXUnit");
    set_strides(stack, order);
    return true;
}

ths_status stack_describe(struct stack *stack, const struct picture *first, ths_error *error)
{
    *stack = (struct stack){.counts = {1, 0, 1}, .strides = {1, 1, 0}};
    if (!is_calibrated(&first->metadata))
        return THS_OK;
    struct list text = metadata_find(&first->metadata, HOME_TIFF, DESCRIPTION_TAG)->bytes;
    text.count = strlen(text.items);
    if (strncmp(text.items, "ImageJ=", strlen("ImageJ=")) == 0) {
        read_imagej(stack, text.items, &first->image);
        return THS_OK;
    }
    ths_status status =
        xml_edit(&text, read_ome, &(struct ome_reading){stack, view_samples(&first->image)}, error);
    return status == THS_ERROR_DATA ? THS_OK : status;
}

bool stack_make_source(struct picture *source, const struct stack *stack, const float sides[3],
                       const char *unit)
{
    size_t planes = stack->counts[STACK_PLANE], times = stack->counts[STACK_TIME];
    char text[256];
    int length =
        snprintf(text, sizeof text, "ImageJ=1.11a\nimages=%zu\nslices=%zu\nframes=%zu\nhyperstack=true\n",
                 planes * times, planes, times);
    if (sides[0] > 0) {
        length +=
            snprintf(text + length, sizeof text - (size_t)length, "spacing=%.7g\nunit=%.32s\n", sides[2],
                     !*unit                    ? "unit"
                     : strcmp(unit, "µm") == 0 ? "\\u00B5m"
                                               : unit);
        source->metadata.resolution = (struct resolution){.x = 1 / sides[0], .y = 1 / sides[1]};
    }
    source->storage.pages = planes * times;
    return metadata_add(&source->metadata,
                        (struct extra){HOME_TIFF, "ImageDescription", DESCRIPTION_TAG, .type = TEXT_TYPE,
                                       .count = (size_t)length + 1},
                        text, (size_t)length + 1);
}
