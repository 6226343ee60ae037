/* These parse an option's value into its field in the settings. */
#pragma once

#include "cli/options/table.h"

ths_status option_set(struct settings *settings, const struct option *option, const char *text,
                      ths_error *error);

/* Sets an option that was given without a value. `on` is false for --no-NAME. */
void option_set_bare(struct settings *settings, const struct option *option, bool on);

/* Fails with a message that says what the option needs. */
ths_status option_lacks_value(const struct option *option, ths_error *error);

/* Appends " --NAME=VALUE" to `text` if the option was given, with one spelling for each value. */
void option_spell(const struct settings *settings, const struct option *option, char *text, size_t size);
