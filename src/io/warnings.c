#include "io/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void warnings_add(struct warnings *warnings, const char *format, ...)
{
    char line[400];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    size_t used = strlen(warnings->text), room = sizeof warnings->text - used;
    if (!strstr(warnings->text, line) && strlen(line) + 2 <= room)
        snprintf(warnings->text + used, room, "%s\n", line);
}
