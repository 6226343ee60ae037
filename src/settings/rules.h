/* What the table says of settings together: which are refused, and which do nothing. */
#pragma once

#include "base/warnings.h"
#include "settings/table.h"

/* `options` are `settings` with their preset, for the picture `in`. */
struct request {
    const ths_settings *settings;
    struct options options;
    const ths_image *in;
    bool overrides_strength; /* all that the strength would change is given */
};

/* Refuses values out of range, and settings that do not go together. */
ths_status rules_check(const struct request *request, ths_error *error);

/* Takes back the options that would do nothing, and warns of those among them that were given. */
void rules_drop_idle(struct request *request, struct warnings *warnings);
