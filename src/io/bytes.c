#include "io/bytes.h"

#include <math.h>
#include <string.h>

uint64_t bytes_get(const uint8_t *bytes, size_t size, bool big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | bytes[big_endian ? i : size - 1 - i];
    return value;
}

void bytes_put(uint8_t *bytes, size_t size, bool big_endian, uint64_t value)
{
    for (size_t i = 0; i < size; i++, value >>= 8)
        bytes[big_endian ? size - 1 - i : i] = (uint8_t)value;
}

static double half_float(uint64_t bits)
{
    int exponent = (int)(bits >> 10 & 31);
    double fraction = (double)(bits & 1023);
    double size = exponent == 31 ? (fraction > 0 ? NAN : INFINITY)
                  : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                 : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

double bytes_number(const uint8_t *bytes, struct number_format format)
{
    uint64_t bits = bytes_get(bytes, format.size, format.big_endian);
    if (format.kind == NUMBER_UNSIGNED)
        return (double)bits;
    if (format.kind == NUMBER_SIGNED) {
        uint64_t sign = (uint64_t)1 << ((8 * format.size - 1) & 63);
        return (double)(int64_t)((bits ^ sign) - sign);
    }
    if (format.size == 2)
        return half_float(bits);
    union {
        uint32_t bits32;
        uint64_t bits64;
        float narrow;
        double wide;
    } number;
    if (format.size == 4) {
        number.bits32 = (uint32_t)bits;
        return number.narrow;
    }
    number.bits64 = bits;
    return number.wide;
}

static uint64_t half_bits(double value)
{
    enum { SIGN = 0x8000, INFINITE = 0x7c00, LEAST_EXPONENT = -14 };
    if (isnan(value))
        return INFINITE | 512;
    double size = fmin(fabs(value), 65536);
    int exponent = size < ldexp(1, LEAST_EXPONENT) ? LEAST_EXPONENT : ilogb(size);
    /* The leading 1, or a carry out of the fraction, adds itself to the exponent. */
    uint64_t bits =
        ((uint64_t)(exponent - LEAST_EXPONENT) << 10) + (uint64_t)lrint(ldexp(size, 10 - exponent));
    return (signbit(value) ? SIGN : 0) | bits;
}

static uint64_t float_bits(double value, size_t size)
{
    union {
        float narrow;
        double wide;
        uint32_t bits32;
        uint64_t bits64;
    } number = {.wide = value};
    if (size == sizeof(double))
        return number.bits64;
    number.narrow = (float)value;
    return size == sizeof(float) ? number.bits32 : half_bits(value);
}

static uint64_t integer_bits(double value, struct number_format format)
{
    double span = ldexp(1, 8 * (int)format.size), low = format.kind == NUMBER_SIGNED ? -span / 2 : 0;
    double whole = fmin(fmax(round(value), low), nextafter(low + span, 0));
    return whole < 0 ? (uint64_t)(int64_t)whole : (uint64_t)whole;
}

void bytes_put_number(uint8_t *bytes, struct number_format format, double value)
{
    bytes_put(bytes, format.size, format.big_endian,
              format.kind == NUMBER_FLOAT ? float_bits(value, format.size) : integer_bits(value, format));
}

bool bytes_are_padding(const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (bytes[i] && !strchr("\xff\r\n ", bytes[i]))
            return false;
    return true;
}

void bytes_reorder(void *numbers, size_t count, size_t size, bool big_endian)
{
    if (size == 1 || big_endian == HOST_IS_BIG_ENDIAN)
        return;
    for (uint8_t *bytes = numbers; count--; bytes += size)
        bytes_put(bytes, size, true, bytes_get(bytes, size, false));
}

const uint8_t *bytes_find(const void *bytes, size_t count, const void *wanted, size_t length)
{
    const uint8_t *at = bytes, *first = wanted;
    for (size_t left = count; left >= length; left = count - (size_t)(++at - (const uint8_t *)bytes)) {
        at = memchr(at, *first, left - length + 1);
        if (!at || memcmp(at, wanted, length) == 0)
            return at;
    }
    return NULL;
}
