/* These steps come before and after the smoothing of a frame: follow the motion, and draw the result towards
 * the last one. */
#pragma once

#include "settings/options.h"
#include "video/links.h"

double video_bytes(const ths_image *in);

/* Links the frame to the last of the options' video, and evens out what a preset has measured. The caller
 * frees the links' differences. */
ths_status video_link(struct options *options, const ths_image *in, struct frame_links *links,
                      struct job *job);

/* Draws the smooth frame towards the last result, as far as `only` allows, and keeps it for the next. */
ths_status video_hold_steady(const struct options *options, const ths_image *out,
                             const struct frame_links *links, struct job *job);
