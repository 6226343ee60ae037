/* Editing XML, through libxml2, which is loaded on demand. Only elements are visited. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

typedef struct _xmlNode xml_node; /* NOLINT: libxml2's name */

/* False if memory runs out. */
typedef bool xml_editor(xml_node *root, void *context);

/* Has `edit` change the document in `text`, which has an uncounted zero after it. The text stays byte for
 * byte if nothing was changed. Fails with THS_ERROR_DATA if it is no XML. */
ths_status xml_edit(struct list *text, xml_editor *edit, void *context, ths_error *error);

/* The first element after `node` with this name, in the order of the text; null if there is none. */
xml_node *xml_find(xml_node *node, const char *name);

/* Null if there is none. */
xml_node *xml_child(xml_node *parent, const char *name);

/* Each is empty if there is none. */
const char *xml_attribute(const xml_node *node, const char *name);
const char *xml_text(const xml_node *node);

/* A null value removes the attribute. Each fails only if memory runs out. */
bool xml_set_attribute(xml_node *node, const char *name, const char *value);
bool xml_set_text(xml_node *node, const char *text);
xml_node *xml_add(xml_node *parent, const char *name);

/* Removes the elements below `root` that have this name, and an attribute that starts with `start`. With a
 * null attribute, all of that name go. */
void xml_remove_all(xml_node *root, const char *name, const char *attribute, const char *start);
void xml_remove(xml_node *node);
