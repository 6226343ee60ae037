/* This file implements ths_image_draw_contours. */
#include "base/alloc.h"
#include "base/util.h"
#include "base/view_check.h"
#include "drawing/svg.h"
#include "drawing/tracer.h"

/* Borders up to the strength FAINTEST are left out. One of full strength is FULL_WIDTH pixels wide, in a
 * picture of up to FULL_WIDTH_PIXELS. All three were set by judgement. */
#define FAINTEST 0.3F
#define FULL_WIDTH 3
#define FULL_WIDTH_PIXELS 5e5

struct sketch {
    const float *contours;
    struct partition regions;
    struct tracer tracer;
    struct svg svg;
};

static ths_status enclose(struct sketch *self, ths_error *error)
{
    size_t pixels = size_product(self->regions.width, self->regions.height);
    uint8_t *cuts = alloc_bulk(pixels, 2);
    self->regions.labels = alloc_bulk(pixels, sizeof(uint32_t));
    ths_status status =
        cuts && self->regions.labels ? partition_check(&self->regions, error) : FAIL_MEMORY(error);
    if (status == THS_OK) {
        for (size_t link = 0; link < 2 * pixels; link++)
            cuts[link] = self->contours[link] > FAINTEST;
        partition_unite(&self->regions);
        status = partition_split(&self->regions, cuts, error);
    }
    alloc_free(cuts);
    return status;
}

static bool draw_line(void *context, struct traced_border border)
{
    struct sketch *self = context;
    if (!border.is_reversed)
        return true;
    struct pixel left = pixel_on_left(border.first), right = pixel_on_right(border.first);
    size_t pixels = partition_pixels(&self->regions);
    size_t link =
        (left.x == right.x) * pixels + MIN(left.y, right.y) * self->regions.width + MIN(left.x, right.x);
    double strength = fminf(self->contours[link], 1);
    svg_print(&self->svg, "<path");
    svg_attribute(&self->svg, "stroke-opacity", strength);
    svg_attribute(&self->svg, "stroke-width",
                  FULL_WIDTH * strength * tracer_scale(&self->tracer, FULL_WIDTH_PIXELS));
    svg_print(&self->svg, " d=\"");
    svg_move(&self->svg, border.curves[0].points[0]);
    svg_draw(&self->svg, border.curves, border.count);
    svg_print(&self->svg, "\"/>\n");
    return !self->svg.failed;
}

static ths_status sketch(struct sketch *self, const ths_image *image, ths_error *error)
{
    TRY(view_check(image, "input", error));
    self->regions = (struct partition){image->width, .height = image->height};
    TRY(enclose(self, error));
    TRY(tracer_init(&self->tracer, image, self->regions.labels, error));
    svg_begin(&self->svg, image->width, image->height);
    svg_print(&self->svg, "<g fill=\"none\" stroke=\"black\" stroke-linejoin=\"round\">\n");
    const struct ring *rings = self->tracer.rings.all.items;
    for (size_t i = 0; i < self->tracer.rings.all.count; i++)
        if (!tracer_follow(&self->tracer, &rings[i], draw_line, self))
            return FAIL_MEMORY(error);
    svg_print(&self->svg, "</g>\n");
    return THS_OK;
}

ths_status ths_image_draw_contours(const ths_image *image, const float *contours, char **svg,
                                   ths_error *error)
{
    if (!contours || !svg)
        return FAIL(error, THS_ERROR_ARGUMENT, "the contours and the place for the drawing must not be null");
    struct sketch self = {.contours = contours};
    ths_status status = sketch(&self, image, error);
    tracer_free(&self.tracer);
    alloc_free(self.regions.labels);
    return svg_finish(&self.svg, status, svg, error);
}
