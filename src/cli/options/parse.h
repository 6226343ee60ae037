#pragma once

#include "cli/settings.h"

/* Call settings_free even after a failure. */
ths_status settings_parse(struct settings *settings, int argc, char **argv, ths_error *error);
