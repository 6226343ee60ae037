/* Up to the brightness LIGHT the curve is f(y) = GAIN y / (y + KNEE), whose slope falls from 6.6 at black to
 * 1 at LIGHT. Beyond either end the curve goes straight on. A colour's distance from its grey is scaled by
 * the slope too. LIGHT and KNEE are on the scale from 0 to 1, and were set by judgement. */
#include "photo/adaptive.h"

#include "base/util.h"

#define LIGHT 0.55F
#define KNEE 0.35F
#define GAIN ((LIGHT + KNEE) * (LIGHT + KNEE) / KNEE)
#define CURVED_LIGHT (GAIN * LIGHT / (LIGHT + KNEE))

INLINE float within(float value, float top)
{
    value = value > 0 ? value : 0;
    return value < top ? value : top;
}

INLINE float slope_at(float brightness)
{
    return GAIN * KNEE / ((brightness + KNEE) * (brightness + KNEE));
}

float adaptive_slope(float brightness)
{
    return slope_at(within(brightness, LIGHT));
}

/* Each sample becomes gain sample + offset. */
static void apply_lines(struct raster *values, size_t y, const float *gains, const float *offsets)
{
    for (int c = 0; c < values->channels; c++) {
        float *restrict row = raster_row(values, c, y);
        for (size_t x = 0, width = values->width; x < width; x++)
            row[x] = gains[x] * row[x] + offsets[x];
    }
}

static void stretch_row(void *context, size_t y, void *scratch)
{
    struct raster *values = context;
    float *gains = scratch, *offsets = gains + values->width;
    raster_get_brightness(values, y, offsets);
    for (size_t x = 0, width = values->width; x < width; x++) {
        float plain = within(offsets[x], LIGHT), curved = GAIN * plain / (plain + KNEE);
        gains[x] = slope_at(plain);
        offsets[x] = curved - gains[x] * plain;
    }
    apply_lines(values, y, gains, offsets);
}

static void restore_row(void *context, size_t y, void *scratch)
{
    struct raster *values = context;
    float *gains = scratch, *offsets = gains + values->width;
    raster_get_brightness(values, y, offsets);
    for (size_t x = 0, width = values->width; x < width; x++) {
        float curved = within(offsets[x], CURVED_LIGHT), plain = KNEE * curved / (GAIN - curved);
        gains[x] = 1 / slope_at(plain);
        offsets[x] = plain - gains[x] * curved;
    }
    apply_lines(values, y, gains, offsets);
}

ths_status adaptive_stretch(struct raster *values, struct job *job)
{
    return rows_run(job, values->height, 2 * values->width * sizeof(float), stretch_row, values);
}

ths_status adaptive_restore(struct raster *values, struct job *job)
{
    return rows_run(job, values->height, 2 * values->width * sizeof(float), restore_row, values);
}
