#include "base/machine.h"

#include "base/util.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

const char *simd_name(enum simd simd)
{
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[simd];
}

static enum simd widest_simd(void)
{
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return SIMD_PORTABLE;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        return SIMD_AVX512;
    return SIMD_AVX2;
#else
    return SIMD_PORTABLE;
#endif
}

enum simd machine_simd(void)
{
    enum simd widest = widest_simd();
    const char *wanted = getenv("THSMOOTH_SIMD");
    for (enum simd simd = SIMD_PORTABLE; wanted && simd < widest; simd++)
        if (strcmp(wanted, simd_name(simd)) == 0)
            return simd;
    return widest;
}

/* The number that a control group's file starts with, over a second one if there is one (a CPU quota over its
 * period). Infinite where there is no limit. */
static double read_limit(const char *group, const char *name)
{
    char path[PATH_MAX + 64], line[64];
    snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, name);
    FILE *file = fopen(path, "re");
    if (!file)
        return INFINITY;
    char *rest = fgets(line, sizeof line, file);
    fclose(file);
    double limit = rest ? strtod(line, &rest) : 0;
    return rest && limit > 0 ? limit / fmax(1, strtod(rest, NULL)) : INFINITY;
}

/* The tightest limit on this process's control group and its ancestors. */
static double group_limit(const char *name)
{
    char line[PATH_MAX];
    double limit = read_limit("", name);
    FILE *file = fopen("/proc/self/cgroup", "re");
    if (!file)
        return limit;
    while (fgets(line, sizeof line, file)) {
        if (strncmp(line, "0::/", 4) != 0)
            continue;
        line[strcspn(line, "\n")] = '\0';
        for (char *slash; strlen(line) > 4 && (slash = strrchr(line, '/')); *slash = '\0')
            limit = fmin(limit, read_limit(line + 3, name));
    }
    fclose(file);
    return limit;
}

int machine_cores(void)
{
    cpu_set_t set;
    long cores =
        sched_getaffinity(0, sizeof set, &set) == 0 ? CPU_COUNT(&set) : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, fmin((double)cores, ceil(group_limit("cpu.max"))));
}

size_t machine_memory(void)
{
    double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    double allowed = fmin(group_limit("memory.max"), read_limit("/memory", "memory.limit_in_bytes"));
    return size_from(fmin(installed, allowed));
}

double machine_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

unsigned long denormals_flush(void)
{
    unsigned long state = 0;
#if defined(__x86_64__)
    state = _mm_getcsr();
    denormals_restore(state | 0x8040); /* flush to zero, denormals are zero */
#elif defined(__aarch64__)
    __asm__ volatile("mrs %0, fpcr" : "=r"(state));
    denormals_restore(state | 1UL << 24); /* flush to zero */
#endif
    return state;
}

void denormals_restore(unsigned long state)
{
#if defined(__x86_64__)
    _mm_setcsr((unsigned)state);
#elif defined(__aarch64__)
    __asm__ volatile("msr fpcr, %0" : : "r"(state));
#else
    (void)state;
#endif
}
