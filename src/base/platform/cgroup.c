#include "base/platform/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE_SIZE = 2 * PATH_MAX };

/* Version 1 has a hierarchy of groups for each controller, and version 2 has one for all. */
struct hierarchy {
    const char *root;
    const char *controller; /* This is empty in version 2. */
};

static FILE *open_in(const char *folder, const char *name)
{
    char path[2 * LINE_SIZE];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    return fopen(path, "re");
}

/* Tells whether a comma-separated list holds `word`. An empty list holds the empty word. */
static bool lists(const char *list, const char *word)
{
    for (size_t length = strcspn(list, ",");; list += length + 1, length = strcspn(list, ",")) {
        if (length == strlen(word) && strncmp(list, word, length) == 0)
            return true;
        if (!list[length])
            return false;
    }
}

/* Reads lines such as "4:cpu,cpuacct:/docker/1f" and "0::/user.slice". */
static bool find_own_group(struct hierarchy hierarchy, char group[LINE_SIZE])
{
    FILE *file = open_in(hierarchy.root, "proc/self/cgroup");
    bool found = false;
    for (char line[LINE_SIZE]; file && !found && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *path = strsep(&rest, "\n");
        found = path && lists(controllers, hierarchy.controller);
        if (found)
            snprintf(group, LINE_SIZE, "%s", path);
    }
    if (file)
        fclose(file);
    return found;
}

/* A line of mountinfo reads "ID PARENT DEVICE GROUP FOLDER OPTIONS... - TYPE SOURCE CONTROLLERS". */
struct mount {
    const char *group, *folder; /* The group is mounted at the folder. */
    const char *type, *controllers;
};

static bool parse_mount(char *line, struct mount *mount)
{
    char *tail = strstr(line, " - ");
    if (!tail)
        return false;
    tail += strlen(" - ");
    for (int skipped = 0; skipped < 3; skipped++)
        strsep(&line, " ");
    mount->group = strsep(&line, " ");
    mount->folder = strsep(&line, " ");
    mount->type = strsep(&tail, " ");
    strsep(&tail, " ");
    mount->controllers = strsep(&tail, "\n");
    return mount->folder && mount->controllers;
}

static bool is_mount_of(struct mount mount, struct hierarchy hierarchy)
{
    if (!*hierarchy.controller)
        return strcmp(mount.type, "cgroup2") == 0;
    return strcmp(mount.type, "cgroup") == 0 && lists(mount.controllers, hierarchy.controller);
}

/* Finds the group's folder. Returns the length of its mount point, or 0 if it is not mounted. A container
 * often mounts only its own group, so the folder may lack the start of the group's path. */
static size_t find_folder(struct hierarchy hierarchy, const char *group, char folder[LINE_SIZE])
{
    FILE *file = open_in(hierarchy.root, "proc/self/mountinfo");
    size_t top = 0;
    for (char line[LINE_SIZE]; file && !top && fgets(line, sizeof line, file);) {
        struct mount mount;
        if (!parse_mount(line, &mount) || !is_mount_of(mount, hierarchy))
            continue;
        size_t mounted = strlen(mount.group);
        const char *below = strncmp(group, mount.group, mounted) == 0 ? group + mounted : "";
        if (snprintf(folder, LINE_SIZE, "%s%s/%s", hierarchy.root, mount.folder, below) < LINE_SIZE)
            top = strlen(hierarchy.root) + strlen(mount.folder);
    }
    if (file)
        fclose(file);
    return top;
}

/* Returns the file's first number, divided by its second if it has one. "max" and -1 give infinity. */
static double read_ratio(const char *folder, const char *name)
{
    char line[64] = "", *rest = line;
    FILE *file = open_in(folder, name);
    if (!file)
        return INFINITY;
    double first = fgets(line, sizeof line, file) ? strtod(line, &rest) : 0;
    fclose(file);
    return first > 0 ? first / fmax(1, strtod(rest, NULL)) : INFINITY;
}

static double read_limit(const char *folder, bool version_2, enum cgroup_resource resource)
{
    if (resource == CGROUP_MEMORY)
        return read_ratio(folder, version_2 ? "memory.max" : "memory.limit_in_bytes");
    if (version_2)
        return read_ratio(folder, "cpu.max");
    double quota = read_ratio(folder, "cpu.cfs_quota_us"),
           period = isinf(quota) ? quota : read_ratio(folder, "cpu.cfs_period_us");
    return isinf(period) ? INFINITY : quota / period;
}

/* A controller belongs to version 2 unless version 1 has it. */
double cgroup_limit(const char *root, enum cgroup_resource resource)
{
    struct hierarchy hierarchy = {root, resource == CGROUP_MEMORY ? "memory" : "cpu"};
    char group[LINE_SIZE], folder[LINE_SIZE];
    if (!find_own_group(hierarchy, group)) {
        hierarchy.controller = "";
        if (!find_own_group(hierarchy, group))
            return INFINITY;
    }
    double limit = INFINITY;
    size_t top = find_folder(hierarchy, group, folder);
    while (top && strlen(folder) >= top) {
        limit = fmin(limit, read_limit(folder, !*hierarchy.controller, resource));
        char *slash = strrchr(folder, '/');
        *(slash ? slash : folder) = '\0';
    }
    return limit;
}
