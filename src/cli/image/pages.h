/* Reading the pages that are smoothed together: one, or with --volume all that make up some whole volumes. */
#pragma once

#include "cli/image/conversion.h"

static inline struct page *page_at(const struct conversion *self, size_t index)
{
    return (struct page *)self->pages.items + index;
}

/* Reads and prepares them, in place of those that are held. */
ths_status pages_read(struct conversion *self);

void pages_clear(struct conversion *self);

/* Reads --spacing into sides along x, y and z. Without a text they stay as they are. */
ths_status read_spacing(const char *text, double sides[3], ths_error *error);
