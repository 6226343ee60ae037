/* In a long signal under a blur, the entries that can be mistaken for each other form small clusters. Each is
 * shaken among its own columns, where a move costs the same however long the signal is. */
#pragma once

#include "recover/pursuit/working_set.h"

/* Follows pursuit_examine, whose errors show the clusters. Keeps what is cheaper, and doubts the answer if
 * the clusters' rivals together are far from it. */
ths_status clusters_shake(struct working_set *set, struct answer *answer);
