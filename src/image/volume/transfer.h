/* Between the caller's views of a volume and its working copy. The views are tall ones. */
#pragma once

#include "volume/volume.h"

/* Fills b, on the volume's memory, and the weights if the source has any under 1. Those that would be 0 are a
 * little more. */
ths_status volume_import(struct volume *volume, const struct source *source, struct job *job);

/* out = x + detail (b - x), where x is the raster's if that has data, and else the volume's. */
ths_status volume_export(const struct volume *volume, const struct raster *x,
                         const ths_image_options *options, const ths_image *out, struct job *job);

/* Fills the flags of the cut links, one axis after the other, unless they are null. Returns their number. */
size_t volume_export_edges(const struct volume *volume, uint8_t *edges);
