#include "cli/walk.h"

#include "cli/console.h"
#include "io/path.h"

#include <errno.h>
#include <string.h>

struct walked_folder {
    struct walk *walk;
    const struct walked_folder *parent;
    const char *path;
    size_t root;
    ths_status status;
};

static bool should_enter(const struct walked_folder *parent, const char *path)
{
    struct walk *walk = parent->walk;
    for (size_t i = 0; i < walk->outputs.count; i++)
        if (walk->outputs.list[i] && path_is_same(path, walk->outputs.list[i]))
            return false;
    if (!walk->is_recursive) {
        walk->folders_left_out++;
        return false;
    }
    while (parent && !path_is_same(parent->path, path))
        parent = parent->parent;
    if (parent && !walk->is_silent)
        console_say(TONE_WARNING, "%s: leads back to a folder above it, and is passed over", path);
    return !parent;
}

static bool visit_entry(void *folder, const char *name);

static ths_status list_folder(struct walked_folder folder)
{
    if (system_list(folder.path, visit_entry, &folder))
        return folder.status;
    return folder.walk->visit(folder.walk->user, folder.path, folder.parent ? folder.root : 0,
                              strerror(errno));
}

static bool visit_entry(void *folder, const char *name)
{
    struct walked_folder *self = folder;
    if (name[0] == '.')
        return true;
    struct file_facts facts;
    char *path = path_join(self->path, name, "");
    if (!path)
        self->status = FAIL_MEMORY(self->walk->error);
    else if (!system_facts(path, &facts) || facts.kind == FILE_PLAIN)
        self->status = self->walk->visit(self->walk->user, path, self->root, NULL);
    else if (facts.kind == FILE_FOLDER && should_enter(self, path))
        self->status = list_folder((struct walked_folder){self->walk, self, path, self->root, THS_OK});
    alloc_free(path);
    return self->status == THS_OK && !console_interrupted();
}

ths_status walk_folder(struct walk *walk, const char *path)
{
    size_t root = strlen(path) + (path[strlen(path) - 1] != '/');
    return list_folder((struct walked_folder){walk, NULL, path, root, THS_OK});
}
