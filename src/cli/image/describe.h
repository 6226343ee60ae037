/* These describe what was done to a file's last frame, in words and as JSON. */
#pragma once

#include "cli/image/conversion.h"
#include "cli/report.h"

void describe_in_words(const struct conversion *self, double seconds);

/* Returns null if memory runs out. */
json_t *describe_as_json(const struct conversion *self, double seconds);
