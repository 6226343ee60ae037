#include "drawing/tracer.h"

#include "base/alloc.h"
#include "base/util.h"
#include "base/view_check.h"

#include <string.h>

/* These tolerances, in pixels, are for a border whose blends tell its place, for a border of whole pixels,
 * and for a border lost in texture, up to one megapixel. They were set by judgement, between a close fit and
 * few curves. */
#define BLENDED_TOLERANCE 0.25
#define HARD_TOLERANCE 0.55
#define VAGUE_TOLERANCE 1.1
#define LEAST_BLEND 0.05 /* A point that its blends shift by fewer pixels lies between whole pixels. */

static ths_status measure(struct tracer *tracer, const ths_image *image, ths_error *error)
{
    if (can_flatten(image)) {
        TRY(flatten(image, &tracer->flat, error));
        image = &tracer->flat;
    }
    struct source colours = source_of(image, 0, image->channels, NULL, 1);
    tracer->colour = view_channels(image, 0, image->channels);
    tracer->pixel = alloc_zeroed((size_t)image->channels, sizeof *tracer->pixel);
    return tracer->pixel ? moments_measure(&tracer->colours, &tracer->regions, &colours, FAINT_RIM, error)
                         : FAIL_MEMORY(error);
}

ths_status tracer_init(struct tracer *tracer, const ths_image *image, const uint32_t *labels,
                       ths_error *error)
{
    TRY(view_check(image, "input", error));
    struct partition *regions = &tracer->regions;
    *regions = (struct partition){image->width, image->height, .labels = (uint32_t *)labels};
    TRY(rings_find(&tracer->rings, regions, error));
    regions->count = ((struct ring *)tracer->rings.all.items)[tracer->rings.all.count - 1].label;
    if (regions->count > partition_pixels(regions))
        return FAIL(error, THS_ERROR_ARGUMENT, "the label %zu is over the number of pixels", regions->count);
    return measure(tracer, image, error);
}

void tracer_free(struct tracer *tracer)
{
    rings_free(&tracer->rings);
    moments_free(&tracer->colours);
    alloc_free(tracer->flat.data);
    list_free(&tracer->border);
    list_free(&tracer->points);
    list_free(&tracer->curves);
    alloc_free(tracer->pixel);
}

double tracer_scale(const struct tracer *tracer, double usual_pixels)
{
    return fmax(1, sqrt((double)partition_pixels(&tracer->regions) / usual_pixels));
}

/* A border's two sides are told apart by their colours, with the opacity as one channel. */
struct contrast {
    const ths_image *image;
    const double *left, *right;
    double span;      /* This is the colours' squared distance. */
    double certainty; /* The certainty is 1 / 2 where the colours lie two deviations of their difference
                         apart. */
};

static struct contrast contrast_of(const struct tracer *tracer, struct ring_step step)
{
    struct pixel pixels[] = {pixel_on_left(step), pixel_on_right(step)};
    uint32_t left = tracer->regions.labels[pixels[0].y * tracer->regions.width + pixels[0].x];
    uint32_t right = tracer->regions.labels[pixels[1].y * tracer->regions.width + pixels[1].x];
    if ((!left || !right) && !tracer->flat.data)
        return (struct contrast){&tracer->colour, .certainty = 1};
    const struct moments *moments = &tracer->colours;
    struct contrast contrast = {&tracer->colour, moments_mean(moments, left),
                                .right = moments_mean(moments, right)};
    contrast.span = colour_product(contrast.left, contrast.right, contrast.right, moments->channels);
    double variance = 0;
    for (size_t c = 0; c < moments->channels; c++)
        variance += moments->variances[left * moments->channels + c] +
                    moments->variances[right * moments->channels + c];
    contrast.certainty = contrast.span > 0 ? contrast.span / (contrast.span + 4 * variance) : 0;
    return contrast;
}

/* Returns the share of a pixel that the right side covers, or `otherwise` if the colour does not tell. */
static double cover_of(const struct tracer *tracer, const struct contrast *contrast, struct pixel pixel,
                       double otherwise)
{
    if (!(contrast->span > 0))
        return otherwise;
    ths_image one = *contrast->image;
    one.data = (char *)one.data + (ptrdiff_t)pixel.x * one.pixel_stride;
    one.width = 1;
    view_read_row(&one, pixel.y, tracer->pixel);
    double cover =
        colour_product(contrast->left, tracer->pixel, contrast->right, (size_t)one.channels) / contrast->span;
    return isnan(cover) ? otherwise : CLAMP(cover, 0, 1);
}

static struct point corner_of(struct ring_step step)
{
    return (struct point){step.x, step.y};
}

/* Makes a point for each step, shifted across it by the covers of the two pixels there. Returns the points'
 * tolerance. */
static double place_points(const struct tracer *tracer, const struct ring_step *steps, size_t count,
                           struct point *points)
{
    struct contrast contrast = contrast_of(tracer, steps[0]);
    double hard = 0;
    for (size_t i = 0; i < count; i++) {
        struct point from = corner_of(steps[i]), to = corner_of(step_on(steps[i])),
                     leftwards = {to.y - from.y, from.x - to.x};
        double shift = cover_of(tracer, &contrast, pixel_on_left(steps[i]), 0) +
                       cover_of(tracer, &contrast, pixel_on_right(steps[i]), 1) - 1;
        points[i] = point_plus(point_between(from, to, 0.5), contrast.certainty * shift, leftwards);
        hard += fabs(shift) < LEAST_BLEND;
    }
    double sure = BLENDED_TOLERANCE + (HARD_TOLERANCE - BLENDED_TOLERANCE) * square(hard / (double)count);
    double vague = VAGUE_TOLERANCE * tracer_scale(tracer, 1e6);
    return sure + (1 - contrast.certainty) * (vague - sure);
}

static size_t topmost(const struct ring_step *steps, size_t count)
{
    size_t top = 0;
    for (size_t i = 1; i < count; i++)
        if (steps[i].y < steps[top].y || (steps[i].y == steps[top].y && steps[i].x < steps[top].x))
            top = i;
    return top;
}

/* Fits the steps in `border`. */
static bool fit_border(struct tracer *tracer, bool is_loop)
{
    const struct ring_step *steps = tracer->border.items;
    size_t count = tracer->border.count;
    struct point start = corner_of(steps[0]), end = corner_of(step_on(steps[count - 1]));
    tracer->curves.count = 0;
    if (!piece_at(&tracer->rings, pixel_on_left(steps[0])))
        return list_append(&tracer->curves, &(struct bezier){{start, start, end, end}, .is_line = true}, 1,
                           sizeof(struct bezier));
    if (!list_reserve(&tracer->points, 2 * count + 2, sizeof start))
        return false;
    struct point *points = tracer->points.items;
    struct stroke stroke = {points, count + 2, is_loop, place_points(tracer, steps, count, points + 1)};
    points[0] = start;
    points[count + 1] = end;
    if (is_loop) { /* The fit starts at the top, wherever the walk began. */
        memcpy(points + 1 + count, points + 1, count * sizeof start);
        stroke.points += 1 + topmost(steps, count);
        stroke.count = count;
    }
    return stroke_fit(stroke, &tracer->curves);
}

static void reverse_curves(struct bezier *curves, size_t count)
{
    for (size_t i = 0; 2 * i < count; i++) {
        struct bezier first = curves[i], last = curves[count - 1 - i];
        curves[i] =
            (struct bezier){{last.points[3], last.points[2], last.points[1], last.points[0]}, last.is_line};
        curves[count - 1 - i] = (struct bezier){
            {first.points[3], first.points[2], first.points[1], first.points[0]}, first.is_line};
    }
}

/* Traces `count` steps of the last walk, from `from` on. The steps are fitted with the higher piece on the
 * right. */
static bool trace_border(struct tracer *tracer, size_t from, size_t count, struct traced_border *border)
{
    const struct rings *rings = &tracer->rings;
    const struct ring_step *ring = rings->steps.items, first = ring[from % rings->steps.count];
    bool is_reversed = piece_at(rings, pixel_on_right(first)) < piece_at(rings, pixel_on_left(first));
    tracer->border.count = 0;
    if (!list_reserve(&tracer->border, count, sizeof first))
        return false;
    struct ring_step *steps = tracer->border.items;
    for (size_t i = 0; i < count; i++) {
        struct ring_step step = ring[(from + i) % rings->steps.count];
        steps[is_reversed ? count - 1 - i : i] = is_reversed ? step_reversed(step) : step;
    }
    tracer->border.count = count;
    if (!fit_border(tracer, !rings_meet_at(rings, first)))
        return false;
    if (is_reversed)
        reverse_curves(tracer->curves.items, tracer->curves.count);
    *border = (struct traced_border){tracer->curves.items, tracer->curves.count, first, is_reversed};
    return true;
}

bool tracer_follow(struct tracer *tracer, const struct ring *ring, border_taker *take, void *context)
{
    struct rings *rings = &tracer->rings;
    if (!rings_walk(rings, ring->start))
        return false;
    const struct ring_step *steps = rings->steps.items;
    size_t count = rings->steps.count, first = 0;
    while (first < count && !rings_meet_at(rings, steps[first]))
        first++;
    for (size_t from = first, to = first + 1; to <= first + count; to++) {
        if (to < first + count && !rings_meet_at(rings, steps[to % count]))
            continue;
        struct traced_border border;
        if (!trace_border(tracer, from, to - from, &border) || !take(context, border))
            return false;
        from = to;
    }
    return true;
}
