#include "base/platform.h"
#include "base/platform/cgroup.h"
#include "base/util.h"

#include <limits.h>
#include <malloc.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

int platform_cores(void)
{
    cpu_set_t set;
    long cores =
        sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, fmin((double)cores, ceil(cgroup_limit("", CGROUP_CORES))));
}

size_t platform_memory(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    size_t allowed = size_from(fmin(installed, cgroup_limit("", CGROUP_MEMORY))),
           room = platform_address_room();
    return MIN(allowed, room);
}

/* Fields of /proc/self/statm. */
enum statm_field { STATM_MAPPED = 0, STATM_DATA = 5 };

static double bytes_in_use(enum statm_field field)
{
    char line[256] = "", *rest = line;
    FILE *file = fopen("/proc/self/statm", "re");
    if (!file)
        return 0;
    double pages = 0;
    if (fgets(line, sizeof line, file))
        for (int i = 0; i <= (int)field; i++)
            pages = strtod(rest, &rest);
    fclose(file);
    return pages * (double)sysconf(_SC_PAGESIZE);
}

static size_t room_under(int resource, enum statm_field field)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return SIZE_MAX;
    return size_from(fmax(1, (double)limit.rlim_cur - bytes_in_use(field)));
}

size_t platform_address_room(void)
{
    size_t for_all = room_under(RLIMIT_AS, STATM_MAPPED), for_data = room_under(RLIMIT_DATA, STATM_DATA);
    return MIN(for_all, for_data);
}

double platform_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

size_t platform_huge_page(void)
{
    return (size_t)2 << 20;
}

void platform_use_huge_pages(void *block, size_t bytes)
{
    madvise(block, bytes, MADV_HUGEPAGE);
}

/* /tmp is often memory itself. The zeros are written, since a full disk would else show as a crash. */
void *platform_map_scratch(size_t bytes)
{
    static const char zeros[1 << 16];
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/thsmooth-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/var/tmp");
    int fd = mkstemp(path);
    if (fd < 0)
        return NULL;
    unlink(path);
    size_t done = 0;
    for (ssize_t put; done < bytes && (put = write(fd, zeros, MIN(sizeof zeros, bytes - done))) > 0;)
        done += (size_t)put;
    void *block = done == bytes ? mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
    close(fd);
    return block == MAP_FAILED ? NULL : block;
}

void platform_unmap(void *block, size_t bytes)
{
    munmap(block, bytes);
}

void platform_drop_pages(void *block, size_t bytes)
{
    madvise(block, bytes, MADV_DONTNEED);
}

/* Only glibc has these. 32 MiB is the most that it takes for the first. */
void platform_keep_freed_memory(bool keeps)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, keeps ? 32 << 20 : 1 << 20);
    mallopt(M_TRIM_THRESHOLD, keeps ? 512 << 20 : 1 << 17);
#else
    (void)keeps;
#endif
}
