/* A Y4M frame's luma is smoothed as any grey picture, and gives the maps. Its two colour planes follow, at
 * their own size. */
#pragma once

#include "cli/image/conversion.h"

/* Refuses what cannot be done on the stored planes. */
ths_status chroma_check_command(const struct conversion *self);

/* Does nothing to a page without such planes. */
ths_status chroma_smooth(struct conversion *self);
