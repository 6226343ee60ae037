/* Moving rows of interleaved pixels into and out of cells. */
#pragma once

#include "base/util.h"
#include "solve/kernels/cell.h"

/* A row of interleaved pixels holds doubles, or bytes in which 255 stands for 1. */
INLINE size_t value_size(bool bytes)
{
    return bytes ? 1 : sizeof(double);
}

/* Doubles take three passes that compilers vectorise: for the type, the channels and the parity. */
INLINE void pack_doubles(sample *restrict even, sample *restrict odd, const double *restrict pixels,
                         double scale, int channels)
{
    sample flat[MAX_CHANNELS * CELL], planar[MAX_CHANNELS][CELL];
    for (int i = 0; i < channels * CELL; i++)
        flat[i] = to_sample(scale * pixels[i]);
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            planar[c][i] = flat[i * channels + c];
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            even[c * HALF_CELL + i] = planar[c][2 * i];
            odd[c * HALF_CELL + i] = planar[c][2 * i + 1];
        }
}

INLINE void unpack_doubles(const sample *restrict even, const sample *restrict odd, double *restrict pixels,
                           double unit, int channels)
{
    sample planar[MAX_CHANNELS][CELL], flat[MAX_CHANNELS * CELL];
    for (int c = 0; c < channels; c++)
        for (int i = 0; i < HALF_CELL; i++) {
            planar[c][2 * i] = even[c * HALF_CELL + i];
            planar[c][2 * i + 1] = odd[c * HALF_CELL + i];
        }
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            flat[i * channels + c] = planar[c][i];
    for (int i = 0; i < channels * CELL; i++)
        pixels[i] = unit * flat[i];
}

/* Bytes are put in order while a vector holds many. Two neighbours then make a word, at these bits. */
enum { EVEN_BYTE = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 8, ODD_BYTE = 8 - EVEN_BYTE };

/* Returns step * byte, rounded. A float would be too short for the product, and a double would fill twice the
 * lanes. */
INLINE sample sample_of_byte(uint8_t byte, double step)
{
    enum { FRACTION_BITS = 22, ONE = 1 << FRACTION_BITS };
    if (REAL_BITS == 64)
        return (sample)(step * byte);
    uint32_t whole = (uint32_t)step, fraction = (uint32_t)((step - whole) * ONE);
    return (sample)(byte * whole + ((byte * fraction + ONE / 2) >> FRACTION_BITS));
}

INLINE void pack_bytes(sample *restrict even, sample *restrict odd, const uint8_t *restrict pixels,
                       double step, int channels)
{
    uint8_t planar[MAX_CHANNELS][CELL];
    NOT_UNROLLED
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            planar[c][i] = pixels[i * channels + c];
    for (int c = 0; c < channels; c++, even += HALF_CELL, odd += HALF_CELL) {
        uint16_t pairs[HALF_CELL];
        memcpy(pairs, planar[c], CELL);
        NOT_UNROLLED
        for (int i = 0; i < HALF_CELL; i++) {
            even[i] = sample_of_byte((uint8_t)(pairs[i] >> EVEN_BYTE), step);
            odd[i] = sample_of_byte((uint8_t)(pairs[i] >> ODD_BYTE), step);
        }
    }
}

INLINE void unpack_bytes(const sample *restrict even, const sample *restrict odd, uint8_t *restrict pixels,
                         real unit, int channels)
{
    uint8_t planar[MAX_CHANNELS][CELL];
    for (int c = 0; c < channels; c++, even += HALF_CELL, odd += HALF_CELL) {
        uint16_t pairs[HALF_CELL];
        NOT_UNROLLED
        for (int i = 0; i < HALF_CELL; i++)
            pairs[i] = (uint16_t)(round_within(unit * (real)even[i], UINT8_MAX) << EVEN_BYTE |
                                  round_within(unit * (real)odd[i], UINT8_MAX) << ODD_BYTE);
        memcpy(planar[c], pairs, CELL);
    }
    NOT_UNROLLED
    for (int i = 0; i < CELL; i++)
        for (int c = 0; c < channels; c++)
            pixels[i * channels + c] = planar[c][i];
}

INLINE void pack_cell(sample *restrict even, sample *restrict odd, const void *restrict pixels, double scale,
                      bool bytes, int channels)
{
    if (bytes)
        pack_bytes(even, odd, pixels, scale, channels);
    else
        pack_doubles(even, odd, pixels, scale, channels);
}

INLINE void unpack_cell(const sample *restrict even, const sample *restrict odd, void *restrict pixels,
                        double unit, bool bytes, int channels)
{
    if (bytes)
        unpack_bytes(even, odd, pixels, (real)unit, channels);
    else
        unpack_doubles(even, odd, pixels, unit, channels);
}

INLINE void put_cells(struct field *field, enum plane plane, size_t y, const void *row, bool bytes,
                      int channels)
{
    sample *even = plane_pixel(field, plane, 0, y, channels),
           *odd = plane_pixel(field, plane, 1, y, channels);
    const char *from = row;
    size_t size = (size_t)to_next_cell(channels), whole = field->shape.width / CELL,
           rest = field->shape.width % CELL * (size_t)channels;
    double scale = bytes ? field->scale / UINT8_MAX : field->scale;
    for (size_t i = 0; i < whole; i++, even += size, odd += size, from += 2 * size * value_size(bytes))
        pack_cell(even, odd, from, scale, bytes, channels);
    if (rest) {
        double padded[MAX_CHANNELS * CELL] = {0};
        memcpy(padded, from, rest * value_size(bytes));
        pack_cell(even, odd, padded, scale, bytes, channels);
    }
}

INLINE void get_cells(const struct field *field, enum plane plane, size_t y, void *row, bool bytes,
                      int channels)
{
    const sample *even = plane_pixel(field, plane, 0, y, channels),
                 *odd = plane_pixel(field, plane, 1, y, channels);
    char *to = row;
    size_t size = (size_t)to_next_cell(channels), whole = field->shape.width / CELL,
           rest = field->shape.width % CELL * (size_t)channels;
    double unit = (bytes ? UINT8_MAX : 1) / field->scale;
    struct cursor start = cursor_on_row(field, y, channels, false);
    for (size_t i = 0; i < whole; i++, even += size, odd += size, to += 2 * size * value_size(bytes)) {
        prefetch_cell(&start, even, 0, 1, channels);
        unpack_cell(even, odd, to, unit, bytes, channels);
    }
    if (rest) {
        double padded[MAX_CHANNELS * CELL];
        unpack_cell(even, odd, padded, unit, bytes, channels);
        memcpy(to, padded, rest * value_size(bytes));
    }
}

static void put_bytes(struct field *field, size_t y, const uint8_t *row)
{
    FOR_CHANNELS(field->shape.channels, put_cells, field, PLANE_B, y, row, true);
}

static void get_bytes(const struct field *field, size_t y, uint8_t *row)
{
    FOR_CHANNELS(field->shape.channels, get_cells, field, PLANE_X, y, row, true);
}

/* With one channel, a half row is simply its pixels in order. */
static void put_weights(struct field *field, size_t y, const double *row)
{
    real *halves[] = {plane_pixel(field, PLANE_W, 0, y, 1), plane_pixel(field, PLANE_W, 1, y, 1)};
    size_t pairs = field->shape.width / 2;
    for (size_t i = 0; i < pairs; i++) {
        halves[0][i] = (real)row[2 * i];
        halves[1][i] = (real)row[2 * i + 1];
    }
    for (size_t x = 2 * pairs; x < field->cells * CELL; x++)
        halves[x % 2][x / 2] = x < field->shape.width ? (real)row[x] : PADDING_WEIGHT;
}

static void get_weights(const struct field *field, size_t y, double *row)
{
    const real *even = plane_pixel(field, PLANE_W, 0, y, 1), *odd = plane_pixel(field, PLANE_W, 1, y, 1);
    size_t pairs = field->shape.width / 2;
    for (size_t i = 0; i < pairs; i++) {
        row[2 * i] = even[i];
        row[2 * i + 1] = odd[i];
    }
    if (field->shape.width % 2)
        row[2 * pairs] = even[pairs];
}

static void put_row(struct field *field, enum plane plane, size_t y, const double *row)
{
    if (plane == PLANE_W)
        put_weights(field, y, row);
    else
        FOR_CHANNELS(field->shape.channels, put_cells, field, plane, y, row, false);
}

static void get_row(const struct field *field, enum plane plane, size_t y, double *row)
{
    if (plane == PLANE_W)
        get_weights(field, y, row);
    else
        FOR_CHANNELS(field->shape.channels, get_cells, field, plane, y, row, false);
}
