#include <thsmooth/thsmooth.h>

void ths_recover_options_init(ths_recover_options *options)
{
    *options = (ths_recover_options){.restarts = -1, .seed = 1};
}
