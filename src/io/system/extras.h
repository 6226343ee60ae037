/* What posix.c can do better on Linux. linux.c does it, and no_extras.c does without. */
#pragma once

#include "io/system.h"

/* These open a nameless file, in a folder or in memory. They return its descriptor, or -1. */
int extras_open_nameless(const char *folder);
int extras_open_in_memory(void);

/* Gives a file from extras_open_nameless a name, which must not be taken. */
bool extras_link(int fd, const char *path);

/* Copies extended attributes, such as tags and access lists. Returns false if some are left behind. */
bool extras_copy_attributes(const char *path, int fd);
