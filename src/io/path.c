#include "io/path.h"

#include "base/alloc.h"
#include "base/stats.h"
#include "io/text.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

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

const char *path_failure(void)
{
    return errno == EBUSY ? "it is open in another program; close it there, and run again" : strerror(errno);
}

bool path_exists(const char *path)
{
    return system_facts(path, &(struct file_facts){0});
}

bool path_is_folder(const char *path)
{
    struct file_facts facts;
    return strcmp(path, "-") != 0 && system_facts(path, &facts) && facts.kind == FILE_FOLDER;
}

static bool are_one_file(struct file_facts a, struct file_facts b)
{
    return a.device == b.device && a.number == b.number && a.kind != FILE_STREAM && b.kind != FILE_STREAM;
}

bool path_is_same(const char *first, const char *second)
{
    struct file_facts a, b;
    return strcmp(first, "-") != 0 && strcmp(second, "-") != 0 && system_facts(first, &a) &&
           system_facts(second, &b) && are_one_file(a, b);
}

bool path_is_input(const char *input, const char *path)
{
    struct file_facts a, b;
    if (strcmp(input, "-") != 0)
        return path_is_same(input, path);
    return strcmp(path, "-") != 0 && system_facts_of(stdin, &a) && system_facts(path, &b) &&
           are_one_file(a, b);
}

/* A drive or a server's name cannot be created, so a failure counts only if no later folder exists. The first
 * such failure is reported. */
ths_status path_make_parents(const char *path, ths_error *error)
{
    char folder[PATH_SIZE];
    int cause = 0;
    for (const char *slash = path; *slash && (slash = strchr(slash + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        bool is_made = system_make_folder(folder);
        cause = cause ? cause : errno;
        cause = is_made || path_is_folder(folder) ? 0 : cause;
    }
    return cause ? FAIL(error, THS_ERROR_SYSTEM, "cannot create the folder %s: %s", folder, strerror(cause))
                 : THS_OK;
}

bool path_is_same_target(const char *first, const char *second)
{
    char folders[2][PATH_SIZE];
    snprintf(folders[0], PATH_SIZE, "%.*s.", (int)(path_name(first) - first), first);
    snprintf(folders[1], PATH_SIZE, "%.*s.", (int)(path_name(second) - second), second);
    bool is_new = strcmp(first, "-") == 0 || !path_exists(first);
    return is_new ? system_compare_names(path_name(first), path_name(second)) == 0 &&
                        path_is_same(folders[0], folders[1])
                  : path_is_same(first, second);
}

char *path_join(const char *folder, const char *name, const char *suffix)
{
    bool has_slash = *folder && !*path_name(folder);
    return text_format("%s%s%s%s", folder, has_slash ? "" : "/", name, suffix);
}

char *path_folder(const char *path)
{
    size_t length = (size_t)(path_name(path) - path);
    /* A drive keeps its slash. */
    while (length > 1 && path[length - 1] == '/' && !(length == 3 && path[1] == ':'))
        length--;
    return length ? text_format("%.*s", (int)length, path) : strdup(".");
}

char *path_with_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path_name(path), '.');
    int stem = (int)(dot ? (size_t)(dot - path) : strlen(path));
    return text_format("%.*s.%s", stem, path, extension);
}

char *path_resolve(const char *path)
{
    char *resolved = system_resolve(path);
    bool is_root = strcmp(path, ".") == 0 || strcmp(path, "/") == 0 || (*path && strcmp(path + 1, ":/") == 0);
    if (resolved || is_root)
        return resolved ? resolved : strdup(path);
    char *folder = path_folder(path), *resolved_folder = folder ? path_resolve(folder) : NULL;
    const char *name = path_name(path);
    bool adds_nothing = !*name || strcmp(name, ".") == 0;
    if (resolved_folder)
        resolved = adds_nothing ? strdup(resolved_folder) : path_join(resolved_folder, name, "");
    alloc_free(folder);
    alloc_free(resolved_folder);
    return resolved;
}
