/* A frame's regions, and what is made of them: the table, the polygons and the drawings. */
#pragma once

#include "cli/image/frame_state.h"

/* Whether the library gives the labels. Otherwise they are read off the edges, and holes get no label of
 * their own. */
bool regions_need_labels(const struct frame *frame);

/* Whether the samples are still needed after smoothing. */
bool regions_need_input(const struct frame *frame);

/* The settings of the look. A drawing gets sensible ones in place of those that were not given. */
struct look_settings regions_look(const struct frame *frame);

/* Warns if there are not as many as were asked for. */
void regions_warn_of_count(struct frame *frame);

/* After smoothing. */
ths_status regions_finish(struct frame *frame, ths_error *error);

ths_status regions_write_labels(struct frame *frame, const char *extension, const struct writing *writing);
ths_status regions_write_contours(struct frame *frame, const char *extension, const struct writing *writing);
ths_status regions_write_table(struct frame *frame, const char *extension, const struct writing *writing);

/* The table's rows for `image`, which is the frame's picture or a volume of such pictures. */
ths_status regions_write_measures(const struct frame *frame, const ths_image *image, size_t index,
                                  const struct writing *writing);
