/* File names. */
#pragma once

#include "base/error.h"
#include "io/system.h"

/* What follows the last slash. */
const char *path_name(const char *path);

/* What follows the name's last dot; empty without one. */
const char *path_extension(const char *path);

/* Whether `word` is one of the space-separated `words`, in any case. */
bool word_is_among(const char *word, const char *words);

static inline bool path_has_extension(const char *path, const char *extensions)
{
    return word_is_among(path_extension(path), extensions);
}

/* The same number on every machine. */
uint64_t path_hash(const char *path);

/* Why the last call on a file has failed, from errno. */
const char *path_failure(void);

bool path_exists(const char *path);
bool path_is_folder(const char *path);

/* Whether two paths lead to one existing file or folder. "-" is none. */
bool path_is_same(const char *first, const char *second);

/* The same for an input, which as "-" may have been redirected from that file. */
bool path_is_input(const char *input, const char *path);

/* Creates the folders that lead to `path`. */
ths_status path_make_parents(const char *path, ths_error *error);

/* The one name of the place that `path` leads to, which need not exist yet: absolute, and without links. It
 * is to be freed, and is null if memory runs out. */
char *path_resolve(const char *path);

/* Whether writing to two paths would write to one file, which need not exist yet, or twice to "-". */
bool path_is_same_target(const char *first, const char *second);

/* folder/name and then the suffix, to be freed; null if memory runs out. */
char *path_join(const char *folder, const char *name, const char *suffix);

/* What leads to the name, or "."; to be freed, and null if memory runs out. */
char *path_folder(const char *path);

/* The path with `extension` in place of its own; to be freed, and null if memory runs out. */
char *path_with_extension(const char *path, const char *extension);
