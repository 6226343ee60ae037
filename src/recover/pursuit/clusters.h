/* In a long signal under a blur, the entries that can be mistaken for each other form small clusters. Each
 * cluster is shaken among its own columns, where a move costs the same however long the signal is. */
#pragma once

#include "recover/pursuit/working_set.h"

/* clusters_shake must follow pursuit_examine, whose errors show the clusters. A cheaper support replaces the
 * answer's. The answer is doubted if the clusters' rivals together are far from it. */
ths_status clusters_shake(struct working_set *set, struct answer *answer);
