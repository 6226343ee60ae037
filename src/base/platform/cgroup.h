/* The limits of a container: Linux's control groups, of version 1 or 2. */
#pragma once

enum cgroup_resource { CGROUP_CORES, CGROUP_MEMORY };

/* Returns the tightest limit on this process's group and its ancestors, in cores or bytes, or else infinity.
 * `root` goes before every path, and is empty except in tests. */
double cgroup_limit(const char *root, enum cgroup_resource resource);
