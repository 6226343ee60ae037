#include "io/path.h"

#include "base/stats.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path)
{
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot + 1 : path + strlen(path);
}

bool word_is_among(const char *word, const char *words)
{
    for (size_t length; (length = strcspn(words, " ")) > 0; words += length + (words[length] == ' '))
        if (strncasecmp(word, words, length) == 0 && !word[length])
            return true;
    return false;
}

uint64_t path_hash(const char *path)
{
    uint64_t hash = 0;
    for (; *path; path++) {
        uint64_t state = hash ^ (unsigned char)*path;
        hash = random_bits(&state);
    }
    return hash;
}

bool path_is_folder(const char *path)
{
    struct stat facts;
    return strcmp(path, "-") != 0 && stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

bool path_is_same(const char *first, const char *second)
{
    struct stat a, b;
    return strcmp(first, "-") != 0 && strcmp(second, "-") != 0 && stat(first, &a) == 0 &&
           stat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino &&
           (S_ISREG(a.st_mode) || S_ISDIR(a.st_mode));
}

bool path_is_input(const char *input, const char *path)
{
    return path_is_same(strcmp(input, "-") == 0 ? "/dev/stdin" : input, path);
}

ths_status path_make_parents(const char *path, ths_error *error)
{
    char folder[PATH_MAX];
    for (const char *slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        if (mkdir(folder, 0777) != 0 && !path_is_folder(folder))
            return FAIL(error, THS_ERROR_SYSTEM, "cannot create the folder %s: %s", folder, strerror(errno));
    }
    return THS_OK;
}

bool path_is_same_target(const char *first, const char *second)
{
    char folders[2][PATH_MAX];
    snprintf(folders[0], PATH_MAX, "%.*s.", (int)(path_name(first) - first), first);
    snprintf(folders[1], PATH_MAX, "%.*s.", (int)(path_name(second) - second), second);
    struct stat facts;
    bool is_new = strcmp(first, "-") == 0 || stat(first, &facts) != 0;
    return is_new ? strcmp(path_name(first), path_name(second)) == 0 && path_is_same(folders[0], folders[1])
                  : path_is_same(first, second);
}

char *path_join(const char *folder, const char *name, const char *suffix)
{
    char *path;
    bool has_slash = *folder && !*path_name(folder);
    return asprintf(&path, "%s%s%s%s", folder, has_slash ? "" : "/", name, suffix) < 0 ? NULL : path;
}

char *path_folder(const char *path)
{
    size_t length = (size_t)(path_name(path) - path);
    while (length > 1 && path[length - 1] == '/')
        length--;
    return length ? strndup(path, length) : strdup(".");
}

char *path_with_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path_name(path), '.');
    int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    char *changed;
    return asprintf(&changed, "%.*s.%s", stem, path, extension) < 0 ? NULL : changed;
}

char *path_resolve(const char *path)
{
    char *resolved = realpath(path, NULL);
    if (resolved || strcmp(path, ".") == 0 || strcmp(path, "/") == 0)
        return resolved ? resolved : strdup(path);
    char *folder = path_folder(path), *resolved_folder = folder ? path_resolve(folder) : NULL;
    const char *name = path_name(path);
    bool adds_nothing = !*name || strcmp(name, ".") == 0;
    if (resolved_folder)
        resolved = adds_nothing ? strdup(resolved_folder) : path_join(resolved_folder, name, "");
    free(folder);
    free(resolved_folder);
    return resolved;
}
