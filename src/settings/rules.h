/* The rules apply the table's columns on combinations: which settings are refused, and which do nothing. */
#pragma once

#include "base/warnings.h"
#include "settings/table.h"

/* `options` are `settings` with their preset, for the picture `in`. */
struct request {
    const ths_settings *settings;
    struct options options;
    const ths_image *in;
    bool overrides_strength; /* Every setting that the strength would change is given. */
};

/* The check refuses values out of range, and settings that do not go together. */
ths_status rules_check(const struct request *request, ths_error *error);

/* Options that would do nothing return to their defaults. Those that the user gave cause a warning. */
void rules_drop_idle(struct request *request, struct warnings *warnings);
