/* Each command is one function. THS_ERROR_ARGUMENT means wrong usage. */
#pragma once

#include "cli/settings.h"

ths_status image_command(const struct settings *settings, ths_error *error);
ths_status signal_command(const struct settings *settings, ths_error *error);
ths_status recover_command(const struct settings *settings, ths_error *error);
ths_status sweep_command(const struct settings *settings, ths_error *error);
