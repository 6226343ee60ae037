/* What posix.c can do better on Linux. linux.c does it, and no_extras.c does without. */
#pragma once

#include "io/system.h"

/* Each gives a descriptor, or -1: of a file without a name in this folder, and of one in memory. */
int extras_open_nameless(const char *folder);
int extras_open_in_memory(void);

/* Gives the former a name that is not taken. */
bool extras_link(int fd, const char *path);

/* Tags, comments and access lists. False if some are left behind. */
bool extras_copy_attributes(const char *path, int fd);
