/* Numbers as files store them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HOST_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

struct number_format {
    enum { NUMBER_UNSIGNED, NUMBER_SIGNED, NUMBER_FLOAT } kind;
    size_t size; /* Integers have 1 to 8 bytes, and floats 2, 4 or 8. */
    bool big_endian;
};

uint64_t bytes_get(const uint8_t *bytes, size_t size, bool big_endian);
void bytes_put(uint8_t *bytes, size_t size, bool big_endian, uint64_t value);
double bytes_number(const uint8_t *bytes, struct number_format format);

/* Rounds to the nearest number that the format holds. */
void bytes_put_number(uint8_t *bytes, struct number_format format, double value);

/* Tells whether the bytes are only what programs pad files with: zeros, ones, and line ends. */
bool bytes_are_padding(const uint8_t *bytes, size_t count);

/* Converts `count` numbers in place between the machine's byte order and the given one. */
void bytes_reorder(void *numbers, size_t count, size_t size, bool big_endian);

/* Returns the first occurrence of `wanted` in the bytes, or null. */
const uint8_t *bytes_find(const void *bytes, size_t count, const void *wanted, size_t length);
