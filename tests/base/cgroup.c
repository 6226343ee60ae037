/* Containers' limits, read from a made-up /proc and /sys. */
#include "base/platform/cgroup.h"

#include "io/path.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <math.h>
#include <stdio.h>

static char root[] = "/tmp/thsmooth-cgroup-XXXXXX";

static void make_root(void)
{
    cr_assert(mkdtemp(root));
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk)
{
    (void)facts, (void)kind, (void)walk;
    return remove(path);
}

static void remove_root(void)
{
    nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

TestSuite(cgroup, .init = make_root, .fini = remove_root);

static void put(const char *name, const char *text)
{
    char *path = path_join(root, name, "");
    cr_assert_eq(path_make_parents(path, NULL), THS_OK);
    FILE *file = fopen(path, "we");
    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
    free(path);
}

Test(cgroup, no_groups_mean_no_limits)
{
    cr_assert(isinf(cgroup_limit(root, CGROUP_CORES)) && isinf(cgroup_limit(root, CGROUP_MEMORY)));
}

Test(cgroup, version_2_takes_the_tightest_ancestor)
{
    put("proc/self/cgroup", "0::/jobs/mine\n");
    put("proc/self/mountinfo", "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                               "30 20 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n");
    put("sys/fs/cgroup/jobs/memory.max", "5000\n");
    put("sys/fs/cgroup/jobs/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/jobs/mine/memory.max", "max\n");
    put("sys/fs/cgroup/jobs/mine/cpu.max", "150000 100000\n");
    put("sys/fs/cgroup/jobs/other/memory.max", "10\n");
    cr_assert(cgroup_limit(root, CGROUP_CORES) == 1.5 && cgroup_limit(root, CGROUP_MEMORY) == 5000);
}

Test(cgroup, version_1_has_a_group_for_each_controller)
{
    put("proc/self/cgroup", "5:cpuset:/wrong\n4:cpu,cpuacct:/slurm/7\n3:memory:/slurm/uid/7\n0::/\n");
    put("proc/self/mountinfo", "30 20 0:26 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n"
                               "31 20 0:27 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
                               "32 20 0:28 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                               "33 20 0:29 / /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("sys/fs/cgroup/memory/slurm/uid/7/memory.limit_in_bytes", "4096\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/slurm/7/cpu.cfs_quota_us", "150000\n");
    put("sys/fs/cgroup/cpu,cpuacct/slurm/7/cpu.cfs_period_us", "50000\n");
    cr_assert(cgroup_limit(root, CGROUP_CORES) == 3 && cgroup_limit(root, CGROUP_MEMORY) == 4096);
}

Test(cgroup, a_container_mounts_only_its_own_group)
{
    put("proc/self/cgroup", "3:memory:/docker/1f/inner\n");
    put("proc/self/mountinfo", "33 20 0:29 /docker/1f /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "8192\n");
    cr_assert_eq(cgroup_limit(root, CGROUP_MEMORY), 8192);
    put("sys/fs/cgroup/memory/inner/memory.limit_in_bytes", "1024\n");
    cr_assert_eq(cgroup_limit(root, CGROUP_MEMORY), 1024);
}
