#include "regions/paint.h"

#include "base/util.h"
#include "regions/moments.h"

/* Blends in the neighbour that explains most of the input. `pixel` holds the input, and receives the
 * result. */
static void paint_pixel(const struct painting *self, size_t x, size_t y, double *pixel)
{
    const struct partition *partition = self->partition;
    size_t channels = (size_t)self->in->channels, at = y * partition->width + x;
    const size_t neighbours[] = {at - (x > 0), at - (y > 0) * partition->width,
                                 pixel_to_right(partition, x, y), pixel_below(partition, x, y)};
    const double *own = self->colours + partition->labels[at] * channels, *other = own;
    double share = 0, most = 0;
    for (size_t i = 0; self->antialias > 0 && i < COUNT(neighbours); i++) {
        uint32_t label = partition->labels[neighbours[i]];
        const double *colour = self->colours + label * channels;
        if (!label || colour == own)
            continue;
        double span = colour_product(own, colour, colour, channels),
               along = colour_product(own, pixel, colour, channels);
        if (along > 0 && square(along) > most * span) {
            most = square(along) / span;
            share = self->antialias * MIN(along / span, 1);
            other = colour;
        }
    }
    for (size_t c = 0; c < channels; c++)
        pixel[c] = own[c] + share * (other[c] - own[c]);
}

static void paint_row(void *context, size_t y, void *scratch)
{
    const struct painting *self = context;
    double *row = scratch;
    view_read_row(self->in, y, row);
    for (size_t x = 0; self->partition && x < self->in->width; x++)
        if (self->partition->labels[y * self->in->width + x])
            paint_pixel(self, x, y, row + x * (size_t)self->in->channels);
    view_write_row(self->out, y, row);
}

ths_status paint(struct painting painting, struct job *job)
{
    const ths_image in = view_channels(painting.in, 0, painting.in->channels),
                    out = view_channels(painting.out, 0, in.channels);
    painting.in = &in;
    painting.out = &out;
    return rows_run(job, in.height, in.width * (size_t)in.channels * sizeof(double), paint_row, &painting);
}

size_t paint_borders(const struct partition *partition, uint8_t *edges, float *contours)
{
    size_t count = 0, pixels = partition_pixels(partition), axes = partition->plane_height ? AXES : AXIS_Z;
    for (size_t y = 0, at = 0; y < partition->height; y++)
        for (size_t x = 0; x < partition->width; x++, at++) {
            const size_t ends[] = {pixel_to_right(partition, x, y), pixel_below(partition, x, y),
                                   pixel_behind(partition, x, y)};
            for (size_t axis = 0; axis < axes; axis++) {
                bool is_cut = partition->labels[at] != partition->labels[ends[axis]];
                count += is_cut;
                if (edges)
                    edges[axis * pixels + at] = is_cut;
                if (contours)
                    contours[axis * pixels + at] = is_cut;
            }
        }
    return count;
}
