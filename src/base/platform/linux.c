#include "base/platform.h"
#include "base/platform/cgroup.h"
#include "base/platform/extras.h"

#include <malloc.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

double extras_usable_cores(double online)
{
    cpu_set_t set;
    double allowed = sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : online;
    return fmin(allowed, ceil(cgroup_limit("", CGROUP_CORES)));
}

double extras_usable_memory(double installed)
{
    return fmin(installed, cgroup_limit("", CGROUP_MEMORY));
}

double extras_bytes_in_use(int resource)
{
    enum { MAPPED_FIELD = 0, DATA_FIELD = 5 };
    char line[256] = "", *rest = line;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    double pages = 0;
    if (fgets(line, sizeof line, file))
        for (int i = 0; i <= (resource == RLIMIT_AS ? MAPPED_FIELD : DATA_FIELD); i++)
            pages = strtod(rest, &rest);
    fclose(file);
    return pages * (double)sysconf(_SC_PAGESIZE);
}

size_t extras_huge_page(void)
{
    return (size_t)2 << 20;
}

void extras_use_huge_pages(void *block, size_t bytes)
{
    madvise(block, bytes, MADV_HUGEPAGE);
}

/* Only glibc has these thresholds. It accepts at most 32 MiB for mapping, and 128 KiB is its default for
 * trimming. The other two sizes were set by judgement. */
void platform_keep_freed_memory(bool keeps)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, keeps ? 32 << 20 : 1 << 20);
    mallopt(M_TRIM_THRESHOLD, keeps ? 512 << 20 : 1 << 17);
#else
    (void)keeps;
#endif
}
