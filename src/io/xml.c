#include "io/xml.h"

#include "base/dynlib.h"
#include "base/util.h"

#include <libxml/parser.h>
#include <libxml/xmlsave.h>
#include <limits.h>
#include <pthread.h>
#include <string.h>

#define XML_FUNCTIONS(X)    \
    X(xmlInitParser)        \
    X(xmlReadMemory)        \
    X(xmlFreeDoc)           \
    X(xmlDocGetRootElement) \
    X(xmlSaveToIO)          \
    X(xmlSaveDoc)           \
    X(xmlSaveClose)         \
    X(xmlSetProp)           \
    X(xmlUnsetProp)         \
    X(xmlNodeSetContent)    \
    X(xmlNewText)           \
    X(xmlNodeSetName)       \
    X(xmlDocCopyNode)       \
    X(xmlAddChild)          \
    X(xmlNewChild)          \
    X(xmlUnlinkNode)        \
    X(xmlFreeNode)

static struct {
    XML_FUNCTIONS(DYNLIB_FIELD)
} libxml;

static void start_library(void)
{
    libxml.xmlInitParser();
}

static ths_status load(ths_error *error)
{
    static const char *const names[] = {XML_FUNCTIONS(DYNLIB_NAME) NULL};
    static struct dynlib library = {XML_LIBRARY, names, &libxml, false};
    static pthread_once_t started = PTHREAD_ONCE_INIT;
    TRY(dynlib_load(&library, error));
    pthread_once(&started, start_library);
    return THS_OK;
}

static int append_bytes(void *text, const char *bytes, int count)
{
    return list_append(text, bytes, (size_t)count, 1) ? count : -1;
}

static bool spell(xmlDoc *document, int options, struct list *text)
{
    xmlSaveCtxt *saving = libxml.xmlSaveToIO(append_bytes, NULL, text, "UTF-8", options);
    if (!saving)
        return false;
    bool is_saved = libxml.xmlSaveDoc(saving, document) >= 0;
    if (libxml.xmlSaveClose(saving) < 0 || !is_saved || !list_append(text, "", 1, 1))
        return false;
    text->count--;
    return true;
}

/* GDAL does not expect a declaration, so only a text that had one gets one. */
static bool edit_document(xmlDoc *document, struct list *text, xml_editor *edit, void *context)
{
    bool has_declaration = text->count > 5 && memcmp(text->items, "<?xml", 5) == 0;
    int options = has_declaration ? 0 : XML_SAVE_NO_DECL;
    struct list before = {0}, after = {0};
    bool is_done = spell(document, options, &before) &&
                   edit(libxml.xmlDocGetRootElement(document), context) && spell(document, options, &after);
    if (is_done && strcmp(before.items, after.items) != 0) {
        list_free(text);
        *text = after;
    } else {
        list_free(&after);
    }
    list_free(&before);
    return is_done;
}

static ths_status parse(const struct list *text, xmlDoc **document, ths_error *error)
{
    TRY(load(error));
    int quietly = XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING;
    *document = libxml.xmlReadMemory(text->items, (int)strnlen(text->items, MIN(text->count, INT_MAX)), NULL,
                                     NULL, quietly);
    return *document ? THS_OK : FAIL(error, THS_ERROR_DATA, "it is no valid XML");
}

ths_status xml_read(const struct list *text, xml_editor *read, void *context, ths_error *error)
{
    xmlDoc *document;
    TRY(parse(text, &document, error));
    bool is_done = read(libxml.xmlDocGetRootElement(document), context);
    libxml.xmlFreeDoc(document);
    return is_done ? THS_OK : FAIL_MEMORY(error);
}

ths_status xml_edit(struct list *text, xml_editor *edit, void *context, ths_error *error)
{
    xmlDoc *document;
    TRY(parse(text, &document, error));
    bool is_done = edit_document(document, text, edit, context);
    libxml.xmlFreeDoc(document);
    return is_done ? THS_OK : FAIL_MEMORY(error);
}

static bool is_named(const xml_node *node, const char *name)
{
    return node->type == XML_ELEMENT_NODE && strcmp((const char *)node->name, name) == 0;
}

static xml_node *after_subtree(xml_node *node)
{
    while (node && !node->next)
        node = node->parent;
    return node ? node->next : NULL;
}

static xml_node *find_from(xml_node *node, const char *name)
{
    while (node && !is_named(node, name))
        node = node->type == XML_ELEMENT_NODE && node->children ? node->children : after_subtree(node);
    return node;
}

xml_node *xml_find(xml_node *node, const char *name)
{
    return find_from(node->children ? node->children : after_subtree(node), name);
}

static xml_node *first_named(xml_node *node, const char *name)
{
    while (node && !is_named(node, name))
        node = node->next;
    return node;
}

xml_node *xml_child(xml_node *parent, const char *name)
{
    return first_named(parent->children, name);
}

xml_node *xml_sibling(xml_node *node)
{
    return first_named(node->next, (const char *)node->name);
}

static const char *content_of(const xml_node *text)
{
    return text && text->type == XML_TEXT_NODE && text->content ? (const char *)text->content : "";
}

const char *xml_attribute(const xml_node *node, const char *name)
{
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next)
        if (strcmp((const char *)attribute->name, name) == 0)
            return content_of(attribute->children);
    return "";
}

const char *xml_text(const xml_node *node)
{
    return node ? content_of(node->children) : "";
}

bool xml_set_attribute(xml_node *node, const char *name, const char *value)
{
    if (value)
        return libxml.xmlSetProp(node, (const xmlChar *)name, (const xmlChar *)value);
    libxml.xmlUnsetProp(node, (const xmlChar *)name);
    return true;
}

bool xml_set_text(xml_node *node, const char *text)
{
    libxml.xmlNodeSetContent(node, NULL);
    libxml.xmlAddChild(node, libxml.xmlNewText((const xmlChar *)text));
    return node->children || !*text;
}

xml_node *xml_add(xml_node *parent, const char *name)
{
    return libxml.xmlNewChild(parent, NULL, (const xmlChar *)name, NULL);
}

bool xml_copy_children(xml_node *to, const xml_node *from)
{
    for (xml_node *child = from->children; child; child = child->next)
        if (!libxml.xmlAddChild(to, libxml.xmlDocCopyNode(child, to->doc, true)))
            return false;
    return true;
}

bool xml_rename(xml_node *node, const char *name)
{
    libxml.xmlNodeSetName(node, (const xmlChar *)name);
    return node->name;
}

bool xml_is(const xml_node *node, const char *space, const char *name)
{
    return node->ns && node->ns->href && strcmp((const char *)node->ns->href, space) == 0 &&
           (!name || strcmp((const char *)node->name, name) == 0);
}

/* libxml2 lays an attribute out as a node, up to its namespace. */
static bool visit_list(xml_node *first, xml_editor *visit, void *context)
{
    for (xml_node *node = first, *next; node; node = next) {
        next = node->next;
        bool is_element = node->type == XML_ELEMENT_NODE;
        if (is_element && !(visit_list((xml_node *)node->properties, visit, context) &&
                            visit_list(node->children, visit, context)))
            return false;
        if ((is_element || node->type == XML_ATTRIBUTE_NODE) && !visit(node, context))
            return false;
    }
    return true;
}

bool xml_visit(xml_node *root, xml_editor *visit, void *context)
{
    return visit_list((xml_node *)root->properties, visit, context) &&
           visit_list(root->children, visit, context);
}

void xml_remove(xml_node *node)
{
    libxml.xmlUnlinkNode(node);
    libxml.xmlFreeNode(node);
}

void xml_remove_all(xml_node *root, const char *name, const char *attribute, const char *start)
{
    for (xml_node *node = xml_find(root, name), *next; node; node = next) {
        bool goes = !attribute || strncmp(xml_attribute(node, attribute), start, strlen(start)) == 0;
        next = goes ? find_from(after_subtree(node), name) : xml_find(node, name);
        if (goes)
            xml_remove(node);
    }
}
