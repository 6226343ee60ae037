/* The search for a volume's first x and links follows the same plan as for pictures. */
#pragma once

#include "descent/search/plan.h"
#include "volume/volume.h"

/* Returns the working memory, with x. */
double volume_search_bytes(const struct volume *volume, struct search search);

ths_status volume_search(struct volume *volume, struct search search, struct job *job);
