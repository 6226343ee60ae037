#include "cli/settings.h"

#include "base/job.h"
#include "base/platform.h"
#include "base/util.h"
#include "io/path.h"

#include <math.h>

void settings_free(struct settings *settings)
{
    list_free(&settings->operands);
    list_free(&settings->columns);
}

double given_or(double number, double otherwise)
{
    return isnan(number) ? otherwise : number;
}

ths_control settings_control(const struct settings *settings)
{
    return (ths_control){.threads = isnan(settings->threads) ? MIN(platform_cores(), MAX_THREADS)
                                                             : (int)settings->threads,
                         .max_memory = isnan(settings->max_memory) ? platform_memory() / 4 * 3
                                                                   : size_from(settings->max_memory)};
}

ths_status settings_check_paths(const struct settings *settings, const char *const *inputs,
                                size_t input_count, const char *const *outputs, size_t output_count,
                                ths_error *error)
{
    for (size_t out = 0; out < output_count; out++) {
        for (size_t in = 0; outputs[out] && in < input_count; in++) {
            bool forcible = in == 0 && out == 0;
            if (inputs[in] && path_is_same(inputs[in], outputs[out]) && !(forcible && settings->force))
                return FAIL_USAGE(error, "%s: this output is also an input; choose another name%s",
                                  outputs[out], forcible ? ", or give --force to replace it" : "");
        }
        for (size_t other = 0; outputs[out] && other < out; other++)
            if (outputs[other] && path_is_same_target(outputs[other], outputs[out]))
                return FAIL_USAGE(error, "%s: two outputs would go there; give each its own name",
                                  outputs[out]);
    }
    return THS_OK;
}
