/* The frame is drawn towards the last one just as its result is, so both stand for the same past. A slow
 * change then adds up until it moves or cuts the link, and leaves no trail. A difference over a wide area is
 * passed on at once, so a fade does not lag. */
#include "video/links.h"

#include "base/stats.h"
#include "base/util.h"

#include <math.h>
#include <string.h>

/* An open link draws a pixel this share of the way to the last result. It and WIDTH were set by judgement,
 * between flicker and trails. */
#define PULL 0.85F

/* The frames are compared under a blur of this many pixels. */
#define WIDTH 3

/* Gives row y of a last raster, with each block moved to its new place. The raster is continued by its
 * border. */
static void fetch_row(const struct frame_links *self, const struct raster *last, int channel, size_t y,
                      float *row)
{
    ptrdiff_t width = (ptrdiff_t)last->width;
    const struct shift *shift = self->shifts + y / MOTION_BLOCK * divide_up(last->width, MOTION_BLOCK);
    for (ptrdiff_t left = 0; left < width; left += MOTION_BLOCK, shift++) {
        const float *from =
            raster_row(last, channel, (size_t)CLAMP((ptrdiff_t)y + shift->y, 0, (ptrdiff_t)last->height - 1));
        if (left + shift->x >= 0 && left + MAX(shift->x, 0) + MOTION_BLOCK <= width) {
            memcpy(row + left, from + left + shift->x, MOTION_BLOCK * sizeof *row);
            continue;
        }
        for (ptrdiff_t x = left; x < MIN(left + MOTION_BLOCK, width); x++)
            row[x] = from[CLAMP(x + shift->x, 0, width - 1)];
    }
}

static void fill_differences(void *context, size_t y, float *rows,
                             float *scratch) /* NOLINT: a source's signature */
{
    (void)scratch;
    const struct frame_links *self = context;
    size_t width = self->frame->width;
    int channels = self->frame->channels;
    float *restrict squares = memset(rows + (size_t)channels * width, 0, width * sizeof *rows),
                    share = 1 / (float)channels, gain = self->gain;
    for (int c = 0; c < channels; c++) {
        float *restrict row = rows + (size_t)c * width;
        const float *now = raster_row(self->frame, c, y);
        fetch_row(self, self->last_frame, c, y, row);
        for (size_t x = 0; x < width; x++) {
            row[x] = now[x] - gain * row[x];
            squares[x] += share * row[x] * row[x];
        }
    }
}

ths_status frame_links_measure(struct frame_links *links, struct job *job)
{
    const struct raster *frame = links->frame;
    return blur_make(
        &links->differences,
        (struct blur_source){frame->width, frame->height, frame->channels + 1, fill_differences, links, 0},
        WIDTH, job);
}

/* Gives each channel's mean change near row y, and then the mean squared difference less those changes'
 * squares. A fade thus leaves only the noise. */
static void read_differences(const struct frame_links *links, size_t y, float *rows)
{
    size_t width = links->frame->width, channels = (size_t)links->frame->channels;
    float *restrict squares = rows + channels * width, share = 1 / (float)channels;
    for (size_t c = 0; c <= channels; c++)
        blur_row(&links->differences, (int)c, y, rows + c * width, squares + width);
    for (const float *changes = rows; changes < rows + channels * width; changes += width)
        for (size_t x = 0; x < width; x++)
            squares[x] -= share * changes[x] * changes[x];
}

float frame_links_usual_difference(const struct frame_links *links, float *scratch)
{
    enum { ROWS = 24, COLUMNS = 40 };
    double values[ROWS * COLUMNS];
    size_t width = links->frame->width;
    int channels = links->frame->channels;
    for (size_t row = 0; row < ROWS; row++) {
        read_differences(links, (2 * row + 1) * links->frame->height / ROWS / 2, scratch);
        for (size_t column = 0; column < COLUMNS; column++) {
            size_t x = (2 * column + 1) * width / COLUMNS / 2;
            values[row * COLUMNS + column] = scratch[(size_t)channels * width + x];
        }
    }
    return (float)fmax(select_rank(values, COUNT(values), COUNT(values) / 2), 0);
}

static void draw(float *restrict row, float gain, const float *last, const float *changes, const float *pulls,
                 size_t width)
{
    for (size_t x = 0; x < width; x++)
        row[x] += pulls[x] * (gain * last[x] + changes[x] - row[x]);
}

/* A link's pull falls to 0 between the limit and twice the limit. */
void frame_links_draw_row(const struct frame_links *links, size_t y, float *scratch)
{
    size_t width = links->frame->width;
    float *changes = scratch, *pulls = changes + (size_t)links->frame->channels * width,
          *last = pulls + width, inverse = 1 / links->limit;
    read_differences(links, y, scratch);
    for (size_t x = 0; x < width; x++)
        pulls[x] = PULL * CLAMP(2 - pulls[x] * inverse, 0.0F, 1.0F);
    for (int c = 0; c < links->frame->channels; c++, changes += width) {
        fetch_row(links, links->last_frame, c, y, last);
        draw(raster_row(links->frame, c, y), links->gain, last, changes, pulls, width);
        fetch_row(links, links->last_result, c, y, last);
        draw(raster_row(links->result, c, y), links->gain, last, changes, pulls, width);
    }
}
