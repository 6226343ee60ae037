/* Reading and updating what a TIFF's tags tell other programs of its samples: GDAL's metadata, and the
 * descriptions of ImageJ, OME and tifffile. */
#pragma once

#include "io/image/descriptions/change.h"
#include "io/image/descriptions/stack.h"

#include <string.h>

enum { DESCRIPTION_TAG = 270, GDAL_TAG = 42112, TEXT_TYPE = 2 };

static inline bool is_by_imagej(const char *description)
{
    return strncmp(description, "ImageJ=", strlen("ImageJ=")) == 0;
}

bool is_on_the_earth(const struct metadata *metadata);

/* Tells whether a description of a stack or a microscope makes the resolution a measurement. */
bool is_calibrated(const struct metadata *metadata);

/* Rewrites the descriptions for the picture as it is now. change.from and change.to need not be set. */
ths_status descriptions_update(struct picture *picture, struct change change, ths_error *error);

/* Copies the tags that say where on the earth a picture is. Returns false if memory runs out. */
bool descriptions_copy_earth(struct metadata *to, const struct metadata *from);

/* Gives a map of `source`, such as its edges, the same place on the earth, calibration and axes. */
ths_status descriptions_copy_place(struct picture *map, const struct picture *source,
                                   struct warnings *warnings, ths_error *error);

/* Moves the stack on to a page, in the order of the file, and reads the page's description. */
ths_status stack_enter_page(struct stack *stack, const struct picture *page, size_t index,
                            struct warnings *warnings, ths_error *error);

/* Each rewrites one kind of text, which has an uncounted zero after it. */
ths_status gdal_update_tag(struct list *text, const struct change *change, ths_error *error);
ths_status ome_update(struct list *text, const struct change *change, ths_error *error);
ths_status imagej_update(struct list *text, const struct change *change, ths_error *error);
ths_status tifffile_update(struct list *text, const struct change *change, ths_error *error);

/* Rewrites GDAL's .aux.xml, and sets its no-data value. An empty `no_data` removes the value. */
ths_status gdal_update_sidecar(struct list *text, const struct change *change, const char *no_data,
                               ths_error *error);

/* Adds the system and the transform to an .aux.xml, where it lacks them. `system` may be null. */
ths_status gdal_place_sidecar(struct list *text, const char *system, const double transform[6],
                              ths_error *error);

/* Each reads the axes and the voxel's size from one kind of description, which is on `page`. OME's lists
 * several series, and appends them. */
void imagej_read_series(const char *text, const struct picture *page, struct page_series *series,
                        struct warnings *warnings);
void tifffile_read_series(const char *text, const struct picture *page, struct page_series *series,
                          struct warnings *warnings);
ths_status ome_read_series(const char *text, const struct picture *page, struct list *series,
                           struct warnings *warnings, ths_error *error);

/* Sets the storage's no-data value, if the .aux.xml has one. */
ths_status gdal_read_no_data(struct list *text, struct storage *storage, ths_error *error);

/* If GDAL's tag names a colour that stands for no data, gives the picture a mask of those pixels. */
ths_status gdal_mask_no_data_colour(struct picture *picture, ths_error *error);

/* Tells whether an .aux.xml says where on the earth the pixels are. */
bool gdal_places_pixels(const struct list *sidecar);
