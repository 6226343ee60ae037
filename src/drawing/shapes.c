/* Two shapes that abut each cover half of the pixels on their border, and the ground
 * would show through as a hairline. So a clone of the opaque shapes lies under them, with a thin stroke. */
#include "drawing/shapes.h"

#include "base/util.h"
#include "drawing/svg.h"
#include "drawing/tracer.h"
#include "regions/palette.h"
#include <string.h>

/* A curved shape of at least the opacity NEARLY_OPAQUE is drawn opaque. The clone's stroke is SEAM_WIDTH
 * pixels wide, up to one megapixel. Both were set by judgement. */
#define NEARLY_OPAQUE 0.9
#define SEAM_WIDTH 1.5

struct drawing {
    struct tracer tracer;
    struct svg svg;
    enum outline outline;
    bool has_begun_ring;
};

static bool draw_border(void *context, struct traced_border border)
{
    struct drawing *self = context;
    if (!self->has_begun_ring)
        svg_move(&self->svg, border.curves[0].points[0]);
    self->has_begun_ring = true;
    svg_draw(&self->svg, border.curves, border.count);
    return !self->svg.failed;
}

static void draw_pixel_sides(struct drawing *self, const struct ring *ring)
{
    struct rings *rings = &self->tracer.rings;
    self->svg.failed |= !rings_walk(rings, ring->start);
    const struct ring_step *steps = rings->steps.items;
    svg_print(&self->svg, "M%u %u", (unsigned)ring->start.x, (unsigned)ring->start.y);
    for (size_t i = 1; !self->svg.failed && i < rings->steps.count; i++)
        if (steps[i].heading != steps[i - 1].heading)
            svg_print(&self->svg, steps[i].heading % 2 ? "H%u" : "V%u",
                      (unsigned)(steps[i].heading % 2 ? steps[i].x : steps[i].y));
}

static void draw_ring(struct drawing *self, const struct ring *ring)
{
    self->has_begun_ring = false;
    if (self->outline == OUTLINE_PIXELS)
        draw_pixel_sides(self, ring);
    else
        self->svg.failed |= !tracer_follow(&self->tracer, ring, draw_border, self);
    svg_print(&self->svg, "z");
}

static double opacity_of(const struct drawing *self, uint32_t label)
{
    const struct moments *colours = &self->tracer.colours;
    double opacity =
        self->tracer.flat.data ? flattened_opacity(moments_mean(colours, label), colours->channels) : 1;
    return !label                                                            ? 0
           : opacity < (self->outline == OUTLINE_PIXELS ? 1 : NEARLY_OPAQUE) ? fmax(opacity, 0)
                                                                             : 1;
}

/* The first three channels are shown, or only the first if there are fewer. */
static unsigned colour_of(const struct drawing *self, uint32_t label)
{
    const struct moments *colours = &self->tracer.colours;
    const double *mean = moments_mean(colours, label);
    bool is_flat = self->tracer.flat.data;
    unsigned rgb = 0;
    for (size_t c = 0; c < 3; c++) {
        size_t channel = colours->channels - is_flat < 3 ? 0 : c;
        double value = is_flat ? unflattened(mean, colours->channels, channel) : mean[channel];
        rgb = rgb << 8 | (unsigned)lround(UINT8_MAX * CLAMP(value, 0, 1));
    }
    return rgb;
}

static void begin_shape(struct drawing *self, uint32_t label)
{
    svg_print(&self->svg, "<path id=\"region%u\" fill=\"#%06x\"", (unsigned)label, colour_of(self, label));
    if (opacity_of(self, label) < 1)
        svg_attribute(&self->svg, "fill-opacity", opacity_of(self, label));
    else if (self->outline == OUTLINE_CURVES)
        svg_print(&self->svg, " stroke=\"#%06x\"", colour_of(self, label));
    svg_print(&self->svg, " d=\"");
}

/* Holes run the other way round, so the default rule leaves them empty. */
static void draw_shapes(struct drawing *self, bool opaque)
{
    const struct ring *rings = self->tracer.rings.all.items;
    for (size_t i = 0, count = self->tracer.rings.all.count; i < count; i++) {
        uint32_t label = rings[i].label;
        if (!label || (opacity_of(self, label) == 1) != opaque)
            continue;
        if (i == 0 || rings[i - 1].label != label)
            begin_shape(self, label);
        draw_ring(self, &rings[i]);
        if (i + 1 == count || rings[i + 1].label != label)
            svg_print(&self->svg, "\"/>\n");
    }
}

/* The clone must not show beside the opaque shapes, so it is clipped to the picture less all the others. */
static void draw_clone(struct drawing *self)
{
    const struct ring *rings = self->tracer.rings.all.items;
    svg_print(&self->svg, "<clipPath id=\"opaque\"><path clip-rule=\"evenodd\" d=\"M0 0H%zuV%zuH0z",
              self->tracer.regions.width, self->tracer.regions.height);
    for (size_t i = 0; i < self->tracer.rings.all.count; i++)
        if (opacity_of(self, rings[i].label) < 1)
            draw_ring(self, &rings[i]);
    svg_print(&self->svg, "\"/></clipPath>\n<use id=\"seams\" xlink:href=\"#shapes\" "
                          "clip-path=\"url(#opaque)\" fill-opacity=\"0\" stroke-linejoin=\"round\"");
    svg_attribute(&self->svg, "stroke-width", SEAM_WIDTH * tracer_scale(&self->tracer, 1e6));
    svg_print(&self->svg, "/>\n");
}

/* Ink is black on a transparent ground, and has no variance. */
static void make_ink(struct moments *colours, size_t count)
{
    for (size_t i = 0; i < (count + 1) * colours->channels; i++) {
        colours->means[i] = i < colours->channels;
        colours->variances[i] = 0;
    }
}

static bool choose_fills(struct tracer *tracer, struct artwork artwork)
{
    struct moments *colours = &tracer->colours;
    size_t count = tracer->regions.count;
    if (artwork.outline == OUTLINE_INK)
        make_ink(colours, count);
    else if (artwork.fills)
        memcpy(moments_mean(colours, 1), artwork.fills + colours->channels,
               count * colours->channels * sizeof(double));
    return !artwork.unites_fills || palette_share(colours, count, 0, NULL);
}

ths_status shapes_draw(struct artwork artwork, char **svg, ths_error *error)
{
    struct drawing self = {.outline = artwork.outline};
    ths_status status = tracer_init(&self.tracer, artwork.image, artwork.labels, error);
    if (status == THS_OK && !choose_fills(&self.tracer, artwork))
        status = FAIL_MEMORY(error);
    if (status == THS_OK) {
        svg_begin(&self.svg, artwork.image->width, artwork.image->height);
        if (self.outline == OUTLINE_CURVES)
            draw_clone(&self);
        svg_print(&self.svg, "<g %s><g id=\"shapes\">\n",
                  self.outline == OUTLINE_PIXELS ? "shape-rendering=\"crispEdges\"" : "stroke-width=\"0\"");
        draw_shapes(&self, true);
        svg_print(&self.svg, "</g>\n");
        draw_shapes(&self, false);
        svg_print(&self.svg, "</g>\n");
    }
    tracer_free(&self.tracer);
    return svg_finish(&self.svg, status, svg, error);
}

ths_status ths_image_draw_regions(const ths_image *image, const uint32_t *labels, char **svg,
                                  ths_error *error)
{
    if (!svg)
        return FAIL(error, THS_ERROR_ARGUMENT, "the place for the drawing must not be null");
    return shapes_draw((struct artwork){image, .labels = labels}, svg, error);
}
