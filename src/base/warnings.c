#include "base/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LINE_SIZE = 400 };

static void append_once(char *text, size_t size, const char *line)
{
    size_t used = strlen(text), room = size - used;
    if (!strstr(text, line) && strlen(line) + 2 <= room)
        snprintf(text + used, room, "%s\n", line);
}

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    append_once(warnings->text, sizeof warnings->text, line);
}

void warnings_add_loss(struct warnings *warnings, const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    append_once(warnings->text, sizeof warnings->text, line);
    append_once(warnings->losses, sizeof warnings->losses, line);
}
