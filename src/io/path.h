/* File names. */
#pragma once

#include "base/error.h"
#include "io/system.h"

/* Returns what follows the last slash. */
const char *path_name(const char *path);

/* Returns what follows the name's last dot, or an empty text. */
const char *path_extension(const char *path);

/* Tells whether `word` is one of the space-separated `words`, ignoring case. */
bool word_is_among(const char *word, const char *words);

static inline bool path_has_extension(const char *path, const char *extensions)
{
    return word_is_among(path_extension(path), extensions);
}

/* The hash is the same on every machine. */
uint64_t path_hash(const char *path);

/* Returns why the last call on a file failed, from errno. */
const char *path_failure(void);

bool path_exists(const char *path);
bool path_is_folder(const char *path);

/* Tells whether two paths lead to one existing file or folder. "-" leads to none. */
bool path_is_same(const char *first, const char *second);

/* Equals path_is_same, but an input of "-" may have been redirected from the file. */
bool path_is_input(const char *input, const char *path);

/* Creates the folders that lead to `path`. */
ths_status path_make_parents(const char *path, ths_error *error);

/* Returns the absolute path without links, for a file that need not exist yet, or null if memory runs out.
 * The caller frees it. */
char *path_resolve(const char *path);

/* Tells whether writing to two paths would write to one file, which need not exist yet, or twice to "-". */
bool path_is_same_target(const char *first, const char *second);

/* Returns folder/name followed by the suffix, or null if memory runs out. The caller frees it. */
char *path_join(const char *folder, const char *name, const char *suffix);

/* Returns the path's folder or ".", or null if memory runs out. The caller frees it. */
char *path_folder(const char *path);

/* Returns the path with `extension` in place of its own, or null if memory runs out. The caller frees it. */
char *path_with_extension(const char *path, const char *extension);
