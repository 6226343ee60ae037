/* A walk visits the files of a folder for a batch. It passes over hidden files, and follows links, but not in
 * a loop. */
#pragma once

#include "cli/outputs.h"

struct walk {
    struct paths outputs; /* These folders are not entered. */
    bool is_recursive, is_silent;
    /* This gets each file, whose path below the first folder begins at `root`. It also gets a folder that
     * cannot be listed, with the reason in `fault`. A failure ends the walk. */
    ths_status (*visit)(void *user, const char *path, size_t root, const char *fault);
    void *user;
    ths_error *error;
    size_t folders_left_out;
};

ths_status walk_folder(struct walk *walk, const char *path);
