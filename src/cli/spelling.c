#include "cli/spelling.h"

#include <stdio.h>
#include <string.h>
#include <thsmooth/thsmooth.h>

static bool is_setting(const char *name, size_t length)
{
    const ths_setting *setting;
    for (size_t i = 0; (setting = ths_setting_at(i)); i++)
        if (strlen(setting->name) == length && strncmp(setting->name, name, length) == 0)
            return strcmp(setting->group, "data") != 0;
    return false;
}

void spell_as_options(const char *message, char *text, size_t size)
{
    size_t used = 0;
    *text = '\0';
    while (*message && used < size) {
        const char *name = message + 1, *end = *message == '`' ? strchr(name, '`') : NULL;
        size_t length = end ? strcspn(name, "=`") : 0;
        if (!end || !is_setting(name, length)) {
            used += (size_t)snprintf(text + used, size - used, "%c", *message++);
            continue;
        }
        const char *value = name + length == end ? end : name + length + 1;
        used += (size_t)snprintf(text + used, size - used, "--%.*s%s%.*s", (int)length, name,
                                 value < end ? " " : "", (int)(end - value), value);
        message = end + 1;
    }
}
