/* What was done to a picture, in words and as JSON. They speak of a file's last frame. */
#pragma once

#include "cli/image/conversion.h"
#include "cli/report.h"

void describe_in_words(const struct conversion *self, double seconds);

/* Null if memory runs out. */
json_t *describe_as_json(const struct conversion *self, double seconds);
