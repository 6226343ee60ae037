/* The search for a volume's first x and links, on the plan that pictures have. */
#pragma once

#include "descent/search/plan.h"
#include "volume/volume.h"

/* The working memory, with x. */
double volume_search_bytes(const struct volume *volume, struct search search);

ths_status volume_search(struct volume *volume, struct search search, struct job *job);
