#include "io/system/extras.h"

#include <strings.h>

/* macOS's file systems ignore case by default. */
int system_compare_names(const char *first, const char *second)
{
    return strcasecmp(first, second);
}

void system_drop_buffered(FILE *stream)
{
    (void)stream;
}

void system_start_writing(FILE *file)
{
    (void)file;
}

int extras_open_nameless(const char *folder)
{
    (void)folder;
    return -1;
}

int extras_open_in_memory(void)
{
    return -1;
}

bool extras_link(int fd, const char *path)
{
    (void)fd, (void)path;
    return false;
}

bool extras_copy_attributes(const char *path, int fd)
{
    (void)path, (void)fd;
    return true;
}
