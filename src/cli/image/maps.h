/* This step writes the maps of a picture or a volume: its edges, labels, contours, table and blur. */
#pragma once

#include "cli/image/conversion.h"

struct map_format {
    const char *option;
    const char *usual, *for_stacks; /* A batch adds one of these to a name. A pipe gets the usual format. */
    ths_status (*check_extension)(const char *extension, ths_error *error);
};

extern const struct map_format map_formats[MAP_KINDS];

/* Refuses a format that this kind of map, or a volume's, cannot be written in. */
ths_status map_check_format(enum map_kind kind, const char *extension, bool is_volume, ths_error *error);

/* Tells whether a table or polygons are asked for. */
bool maps_are_measured(const struct file_job *job);

/* Tells whether polygons or a drawing are asked for. */
bool maps_are_traced(const struct conversion *self);

bool maps_need_labels(const struct conversion *self);

/* Tells whether the input's samples are still needed after smoothing. */
bool maps_need_input(const struct conversion *self);

/* Writes the subject's maps. A format that holds only one map gets the first subject's. */
ths_status maps_write(struct conversion *self);
