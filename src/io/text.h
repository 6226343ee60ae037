/* Users' text: decoding it, and keeping it text in other formats. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

#include <stdio.h>

/* Returns the bytes in the UTF-8 character that starts a terminated string, or 0 if it is invalid. */
size_t utf8_length(const char *text);

/* Tells whether the character of `length` bytes would steer a terminal or the direction of writing, or is
 * barred from XML. */
bool utf8_is_control(const char *text, size_t length);

/* Writes text for HTML or SVG, as content or in a quoted attribute. */
void text_write_markup(FILE *file, const char *text);

/* Turns a file's bytes from UTF-8, UTF-16 or Windows-1252 into UTF-8 with no byte order mark and an uncounted
 * zero at the end. `was_plain` tells whether they were UTF-8 without a mark. */
ths_status text_decode(struct list *bytes, bool *was_plain, ths_error *error);

/* Formats as printf does, into a string that the caller frees. Returns null if memory runs out. */
char *text_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
