/* The limits of a container: Linux's control groups, of version 1 or 2. */
#pragma once

enum cgroup_resource { CGROUP_CORES, CGROUP_MEMORY };

/* The tightest limit on this process's group and its ancestors, in cores or bytes; infinite if there is none.
 * `root` goes before every path, and is empty but in tests. */
double cgroup_limit(const char *root, enum cgroup_resource resource);
