/* The search for a volume's first x and links, on the plan that pictures have. */
#pragma once

#include "volume/volume.h"

/* The working memory, with x. */
double volume_search_bytes(const struct volume *volume);

ths_status volume_search(struct volume *volume, bool quick, struct job *job);
