#include "base/platform.h"
#include "base/platform/extras.h"

double extras_usable_cores(double online)
{
    return online;
}

double extras_usable_memory(double installed)
{
    return installed;
}

double extras_bytes_in_use(int resource)
{
    (void)resource;
    return 0;
}

size_t extras_huge_page(void)
{
    return 0;
}

void extras_use_huge_pages(void *block, size_t bytes)
{
    (void)block, (void)bytes;
}

void platform_keep_freed_memory(bool keeps)
{
    (void)keeps;
}
