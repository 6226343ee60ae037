#include "cli/settings.h"

#include "io/path.h"

void settings_init(struct settings *settings)
{
    *settings =
        (struct settings){.picture = {.max_pixels = 1000000000, .max_metadata = 64 << 20, .max_scans = 500},
                          .image.background.rgb = {1, 1, 1},
                          .sweep = {.at_x = 50, .at_y = 50}};
    ths_signal_options_init(&settings->signal.options);
    ths_recover_options_init(&settings->recover.options);
}

void settings_free(struct settings *settings)
{
    list_free(&settings->common.operands);
    list_free(&settings->signal.columns);
    list_free(&settings->signal.missing);
}

static ths_status check_against_inputs(const char *output, bool is_first, struct paths inputs, bool force,
                                       ths_error *error)
{
    for (size_t i = 0; i < inputs.count; i++) {
        bool forcible = is_first && i == 0;
        if (!inputs.list[i] || (forcible && force) || !path_is_same(inputs.list[i], output))
            continue;
        return FAIL_USAGE(error, "%s: this output is also an input; choose another name%s", output,
                          forcible ? ", or give --force to replace it" : "");
    }
    return THS_OK;
}

ths_status settings_check_paths(const struct common_settings *common, struct paths inputs,
                                struct paths outputs, ths_error *error)
{
    for (size_t i = 0; i < outputs.count; i++) {
        const char *output = outputs.list[i];
        if (!output)
            continue;
        TRY(check_against_inputs(output, i == 0, inputs, common->force, error));
        for (size_t earlier = 0; earlier < i; earlier++)
            if (outputs.list[earlier] && path_is_same_target(outputs.list[earlier], output))
                return FAIL_USAGE(error, "%s: two outputs would go there; give each its own name", output);
    }
    return THS_OK;
}
