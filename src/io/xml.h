/* Editing XML, through libxml2, which is loaded on demand. */
#pragma once

#include "base/alloc.h"
#include "base/error.h"

typedef struct _xmlNode xml_node; /* NOLINT: libxml2's name */

/* An editor returns false if memory runs out. */
typedef bool xml_editor(xml_node *root, void *context);

/* Has `edit` change the document in `text`. The text stays byte for byte if nothing was changed, and else has
 * an uncounted zero after it. Fails with THS_ERROR_DATA if it is no XML. */
ths_status xml_edit(struct list *text, xml_editor *edit, void *context, ths_error *error);
ths_status xml_read(const struct list *text, xml_editor *read, void *context, ths_error *error);

/* Calls `visit` on every element and attribute below `root`, after their own content. `visit` may remove its
 * node. */
bool xml_visit(xml_node *root, xml_editor *visit, void *context);

/* Tells whether an element or attribute is in the namespace `space`, and is called `name` unless that is
 * null. */
bool xml_is(const xml_node *node, const char *space, const char *name);

/* Returns the first element after `node` with this name, in document order, or null. */
xml_node *xml_find(xml_node *node, const char *name);

/* These return null if there is no such element. */
xml_node *xml_child(xml_node *parent, const char *name);
xml_node *xml_sibling(xml_node *node); /* This finds the next of the same name. */

/* These return an empty text if the attribute or text is missing. */
const char *xml_attribute(const xml_node *node, const char *name);
const char *xml_text(const xml_node *node);

/* A null value removes the attribute. Each fails only if memory runs out. */
bool xml_set_attribute(xml_node *node, const char *name, const char *value);
bool xml_set_text(xml_node *node, const char *text);
bool xml_rename(xml_node *node, const char *name);
bool xml_copy_children(xml_node *to, const xml_node *from);
xml_node *xml_add(xml_node *parent, const char *name);

/* Removes the elements below `root` that have this name, and an attribute that starts with `start`. With a
 * null attribute, all of that name go. */
void xml_remove_all(xml_node *root, const char *name, const char *attribute, const char *start);
void xml_remove(xml_node *node);
