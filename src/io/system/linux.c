#include "base/alloc.h"
#include "io/system/extras.h"

#include <fcntl.h>
#include <linux/limits.h>
#include <stdio_ext.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/xattr.h>
#include <unistd.h>

int system_compare_names(const char *first, const char *second)
{
    return strcmp(first, second);
}

void system_drop_buffered(FILE *stream)
{
    __fpurge(stream);
}

/* Only whole mebibytes are sent, since the last one is still being written. */
void system_start_writing(FILE *file)
{
    sync_file_range(fileno(file), 0, ftello(file) >> 20 << 20, SYNC_FILE_RANGE_WRITE);
}

/* A nameless file can be given a name only through /proc. */
int extras_open_nameless(const char *folder)
{
    return access("/proc/self/fd", X_OK) ? -1 : open(folder, O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
}

int extras_open_in_memory(void)
{
    return memfd_create("spool", MFD_CLOEXEC);
}

bool extras_link(int fd, const char *path)
{
    char handle[40];
    snprintf(handle, sizeof handle, "/proc/self/fd/%d", fd);
    return linkat(AT_FDCWD, handle, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

/* The system sets the security labels of a new file by itself. */
bool extras_copy_attributes(const char *path, int fd)
{
    if (listxattr(path, NULL, 0) <= 0)
        return true;
    char *names = alloc_zeroed(XATTR_LIST_MAX + XATTR_SIZE_MAX, 1);
    if (!names)
        return false;
    char *value = names + XATTR_LIST_MAX;
    ssize_t length = listxattr(path, names, XATTR_LIST_MAX);
    bool has_all = length >= 0;
    for (const char *name = names; name - names < length; name += strlen(name) + 1) {
        ssize_t size = getxattr(path, name, value, XATTR_SIZE_MAX);
        bool is_copied = size >= 0 && fsetxattr(fd, name, value, (size_t)size, 0) == 0;
        has_all &= is_copied || strstr(name, "security.") == name;
    }
    alloc_free(names);
    return has_all;
}
