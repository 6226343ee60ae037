#include <thsmooth/thsmooth.h>

const char *ths_version(void)
{
    return THSMOOTH_VERSION;
}
