/* A Y4M frame's luma is smoothed as any grey picture, and gives the maps. Its two colour planes follow, at
 * their own size. */
#pragma once

#include "cli/image/conversion.h"

/* Smooths the page's colour planes, on a thread of their own while `smooth_luma` runs. */
ths_status chroma_smooth_beside(struct conversion *self, ths_status (*smooth_luma)(struct conversion *));
