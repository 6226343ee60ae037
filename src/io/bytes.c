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

void bytes_reorder(void *numbers, size_t count, size_t size, bool big_endian)
{
    if (size == 1 || big_endian == HOST_IS_BIG_ENDIAN)
        return;
    for (uint8_t *bytes = numbers; count--; bytes += size)
        bytes_put(bytes, size, true, bytes_get(bytes, size, false));
}
