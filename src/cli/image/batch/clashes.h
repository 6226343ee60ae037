/* A clash is an output of a batch that would land on another of its files. */
#pragma once

#include "cli/image/batch/items.h"

/* Gives a fault to each item that would write over another's input or output. Returns false if memory runs
 * out. */
bool clashes_mark(struct batch_item *items, size_t count);
