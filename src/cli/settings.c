#include "cli/settings.h"

const char *const companion_names[COMPANIONS] = {"guide", "mask", "only", "psf"};

ths_status settings_init(struct settings *settings, ths_error *error)
{
    *settings =
        (struct settings){.picture = {.max_pixels = 1000000000, .max_metadata = 64 << 20, .max_scans = 500},
                          .image.background.rgb = {1, 1, 1},
                          .sweep = {.at_x = 50, .at_y = 50}};
    ths_signal_options_init(&settings->signal.options);
    ths_recover_options_init(&settings->recover.options);
    settings->look = ths_settings_new(NULL);
    return settings->look ? THS_OK : FAIL_MEMORY(error);
}

void settings_free(struct settings *settings)
{
    ths_free(settings->look);
    list_free(&settings->common.operands);
    list_free(&settings->signal.columns);
    list_free(&settings->signal.missing);
    list_free(&settings->signal.periods);
}
