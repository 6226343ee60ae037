#include "base/platform.h"
#include "base/platform/extras.h"
#include "base/util.h"

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

int platform_cores(void)
{
    return (int)fmax(1, extras_usable_cores((double)sysconf(_SC_NPROCESSORS_ONLN)));
}

size_t platform_memory(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    size_t allowed = size_from(extras_usable_memory(installed)), room = platform_address_room();
    return MIN(allowed, room);
}

static size_t room_under(int resource)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return SIZE_MAX;
    return size_from(fmax(1, (double)limit.rlim_cur - extras_bytes_in_use(resource)));
}

size_t platform_address_room(void)
{
    size_t for_all = room_under(RLIMIT_AS), for_data = room_under(RLIMIT_DATA);
    return MIN(for_all, for_data);
}

double platform_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* The page faults for a quarter of a huge page, in small pages, cost more than the one for all of it. */
void *platform_alloc_aligned(size_t bytes)
{
    size_t huge_page = extras_huge_page();
    bool is_huge = huge_page && bytes >= huge_page / 4;
    size_t alignment = is_huge ? huge_page : CACHE_LINE;
    bytes = divide_up(bytes, alignment) * alignment;
    void *block = aligned_alloc(alignment, bytes);
    if (block && is_huge)
        extras_use_huge_pages(block, bytes);
    return block;
}

void platform_free(void *block)
{
    free(block);
}

/* The default is /var/tmp, since /tmp is often in memory. Writing the zeros finds a full disk now, which
 * would otherwise crash the program later. */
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

void *platform_load_library(const char *file, const char **reason)
{
    void *library = dlopen(file, RTLD_LAZY | RTLD_LOCAL);
    *reason = library ? NULL : dlerror();
    return library;
}

void *platform_find_function(void *library, const char *name)
{
    return dlsym(library, name);
}
