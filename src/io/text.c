#include "io/text.h"

#include "base/util.h"

#include <iconv.h>
#include <stdarg.h>
#include <string.h>

#define SAVE_AS_TABLE "save its numbers as NPY, WAV, or CSV in UTF-8"

size_t utf8_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    size_t length = bytes[0] < 0xc2 ? 0 : bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : bytes[0] < 0xf5 ? 4 : 0;
    /* The second byte's range rules out overlong forms, surrogates and what lies past U+10FFFF. */
    unsigned low = bytes[0] == 0xe0 ? 0xa0 : bytes[0] == 0xf0 ? 0x90 : 0x80;
    unsigned high = bytes[0] == 0xed ? 0x9f : bytes[0] == 0xf4 ? 0x8f : 0xbf;
    for (size_t i = 1; i < length; i++, low = 0x80, high = 0xbf)
        if (bytes[i] < low || bytes[i] > high)
            return 0;
    return length;
}

bool utf8_is_control(const char *text, size_t length)
{
    static const struct {
        uint32_t first, last;
    } controls[] = {{0, 0x1f},        {0x7f, 0x9f},     {0x61c, 0x61c},  {0x200e, 0x200f},
                    {0x2028, 0x202e}, {0x2066, 0x2069}, {0xfffe, 0xffff}};
    uint32_t code = (unsigned char)*text & (length > 1 ? 0x7fU >> length : 0x7f);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | ((unsigned char)text[i] & 0x3fU);
    for (size_t i = 0; i < COUNT(controls); i++)
        if (code >= controls[i].first && code <= controls[i].last)
            return true;
    return false;
}

void text_write_markup(FILE *file, const char *text)
{
    for (size_t length; *text; text += MAX(length, 1)) {
        length = utf8_length(text);
        if (!length || utf8_is_control(text, length))
            fputs(length ? " " : "\xef\xbf\xbd", file);
        else if (strchr("<>&\"'", *text))
            fprintf(file, "&#%d;", *text);
        else
            fwrite(text, 1, length, file);
    }
}

static bool is_utf8(const struct list *bytes)
{
    const char *text = bytes->items, *end = text + bytes->count;
    for (size_t length = 1; text < end && length; text += length)
        length = utf8_length(text);
    return text == end;
}

/* Without a mark, UTF-16 shows in the zero bytes of its digits and separators. */
static const char *guess_encoding(const struct list *bytes)
{
    const unsigned char *data = bytes->items;
    size_t zeros[2] = {0}, sample = MIN(bytes->count, 4096);
    if (sample >= 2 && data[0] + data[1] == 0xfe + 0xff)
        return "UTF-16";
    for (size_t i = 0; i < sample; i++)
        zeros[i % 2] += !data[i];
    if (zeros[0] > sample / 4 || zeros[1] > sample / 4)
        return zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE";
    return is_utf8(bytes) ? NULL : "WINDOWS-1252";
}

static ths_status convert(struct list *bytes, const char *encoding, ths_error *error)
{
    struct list text = {0};
    size_t left = bytes->count, room = 3 * left;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, THS_ERROR_SYSTEM, "this system cannot decode %s; save the table as UTF-8",
                    encoding);
    ths_status status = list_reserve(&text, room + 1, 1) ? THS_OK : FAIL_MEMORY(error);
    char *from = bytes->items, *to = text.items;
    if (status == THS_OK && iconv(converter, &from, &left, &to, &room) == (size_t)-1)
        status =
            FAIL(error, THS_ERROR_DATA,
                 "is raw binary data or in an unknown encoding, since byte %zu is not text; " SAVE_AS_TABLE,
                 bytes->count - left);
    iconv_close(converter);
    text.count = 3 * bytes->count - room;
    list_free(bytes);
    *bytes = text;
    return status;
}

ths_status text_decode(struct list *bytes, bool *was_plain, ths_error *error)
{
    const char *encoding = guess_encoding(bytes);
    if (encoding)
        TRY(convert(bytes, encoding, error));
    char *text = bytes->items;
    bool marked = bytes->count >= 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0;
    if (marked)
        memmove(text, text + 3, bytes->count -= 3);
    while (bytes->count && (text[bytes->count - 1] == '\0' || text[bytes->count - 1] == '\x1a'))
        bytes->count--; /* Loggers pad their last block, and DOS marked the end. */
    text[bytes->count] = '\0';
    *was_plain = !encoding && !marked;
    return strlen(text) == bytes->count
               ? THS_OK
               : FAIL(error, THS_ERROR_DATA, "is raw binary data, not text; " SAVE_AS_TABLE);
}

char *text_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *text = length < 0 ? NULL : alloc_zeroed((size_t)length + 1, 1);
    va_start(arguments, format);
    if (text)
        vsnprintf(text, (size_t)length + 1, format, arguments);
    va_end(arguments);
    return text;
}
