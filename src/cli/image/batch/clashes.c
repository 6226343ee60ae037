#include "cli/image/batch/clashes.h"

#include "base/alloc.h"
#include "io/path.h"
#include "io/text.h"

#include <string.h>

/* A use is one file that an item reads or may write. A file that exists is known by its inode, and a new one
 * by its path. */
struct use {
    uint64_t device, inode;
    char *resolved;
    const char *path;
    struct batch_item *item;
};

static int compare_places(const void *first, const void *second)
{
    const struct use *a = first, *b = second;
    if (a->device != b->device)
        return a->device > b->device ? 1 : -1;
    if (a->inode != b->inode)
        return a->inode > b->inode ? 1 : -1;
    return system_compare_names(a->resolved ? a->resolved : "", b->resolved ? b->resolved : "");
}

static bool add_use(struct list *uses, struct batch_item *item, const char *path)
{
    if (!path)
        return true;
    struct file_facts facts;
    struct use use = {.path = path, .item = item};
    if (system_facts(path, &facts)) {
        use.device = facts.device;
        use.inode = facts.number;
    } else if (!(use.resolved = path_resolve(path))) {
        return false;
    }
    if (list_append(uses, &use, 1, sizeof use))
        return true;
    alloc_free(use.resolved);
    return false;
}

static bool add_uses(struct list *uses, struct batch_item *item)
{
    bool has_room = add_use(uses, item, item->input);
    for (size_t i = 0; has_room && i < OUT_COUNT; i++)
        has_room = add_use(uses, item, item->paths[i]) && add_use(uses, item, item->stack_paths[i]);
    return has_room;
}

static bool is_input(const struct use *use)
{
    return use->path == use->item->input;
}

static bool mark(const struct use *use, const struct use *other)
{
    struct batch_item *item = use->item;
    if (is_input(use) || item == other->item || item->fault)
        return true;
    item->fault =
        is_input(other)
            ? text_format("its output %s is another input of this batch; choose another folder", use->path)
            : text_format("it and %s would both become %s; rename one, or smooth them into different folders",
                          other->item->input, use->path);
    return item->fault;
}

/* Two outputs that are hard links to one file become two files. */
static bool are_only_linked(const struct use *first, const struct use *second)
{
    if (is_input(first) || is_input(second) || first->resolved)
        return false;
    char *a = path_resolve(first->path), *b = path_resolve(second->path);
    struct file_facts facts;
    bool linked = a && b && strcmp(a, b) != 0 && system_facts(a, &facts) && facts.links > 1;
    alloc_free(a);
    alloc_free(b);
    return linked;
}

static bool mark_all(const struct use *uses, size_t count)
{
    bool has_room = true;
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && compare_places(&uses[first], &uses[end]) == 0)
            end++;
        for (size_t i = first; i < end; i++)
            for (size_t j = first; j < end && !uses[i].item->fault; j++)
                has_room &= i == j || are_only_linked(&uses[i], &uses[j]) || mark(&uses[i], &uses[j]);
    }
    return has_room;
}

bool clashes_mark(struct batch_item *items, size_t count)
{
    struct list uses = {0};
    bool has_room = true;
    for (size_t i = 0; has_room && i < count; i++)
        has_room = add_uses(&uses, &items[i]);
    if (has_room && uses.count) {
        qsort(uses.items, uses.count, sizeof(struct use), compare_places);
        has_room = mark_all(uses.items, uses.count);
    }
    for (size_t i = 0; i < uses.count; i++)
        alloc_free(((struct use *)uses.items)[i].resolved);
    list_free(&uses);
    return has_room;
}
