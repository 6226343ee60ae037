/* The bytes go to a file without a name, which a kill cannot leave behind. Where the file system has no such
 * files they go to a hidden part file, whose name follows from the output's so that the next run reuses it.
 */
#include "io/output.h"

#include "base/alloc.h"
#include "base/util.h"
#include "io/path.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static ths_status fail_to_write(ths_error *error)
{
    const char *remedy = errno == ENOENT                      ? "; create its folder first"
                         : errno == ENOSPC || errno == EDQUOT ? "; free some space and run again"
                         : errno == EWOULDBLOCK               ? "; another process is writing it"
                                                              : "";
    return FAIL(error, THS_ERROR_SYSTEM, "cannot be written: %s%s", strerror(errno), remedy);
}

static int open_part(const char *part)
{
    int fd = open(part, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
    if (fd < 0)
        return fd;
    bool taken = flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (!taken && ftruncate(fd, 0) == 0)
        return fd;
    close(fd);
    return -1;
}

static int open_temporary(struct output *output)
{
    const char *name = path_name(output->path);
    int length = (int)(name - output->path);
    snprintf(output->part, sizeof output->part, "%.*s.", length, output->path);
    int fd = access("/proc/self/fd", X_OK) ? -1 : open(output->part, O_RDWR | O_TMPFILE | O_CLOEXEC, 0666);
    snprintf(output->part, sizeof output->part, "%.*s.thsmooth-%016" PRIx64, length, output->path,
             path_hash(name));
    output->kind = fd < 0 ? OUTPUT_PART : OUTPUT_NAMELESS;
    return fd < 0 ? open_part(output->part) : fd;
}

/* Only root can give a file away, and some file systems have no modes: neither is worth failing for. */
static bool inherit_access(int fd, const struct stat *old)
{
    bool owned = fchown(fd, old->st_uid, old->st_gid) == 0;
    return fchmod(fd, old->st_mode & 0777) == 0 && owned;
}

/* Tags, comments and access lists. The system sets the security labels of a new file by itself. */
static bool inherit_attributes(int fd, const char *old_path)
{
    if (listxattr(old_path, NULL, 0) <= 0)
        return true;
    char *names = alloc_zeroed(XATTR_LIST_MAX + XATTR_SIZE_MAX, 1);
    if (!names)
        return false;
    char *value = names + XATTR_LIST_MAX;
    ssize_t length = listxattr(old_path, names, XATTR_LIST_MAX);
    bool has_all = length >= 0;
    for (const char *name = names; name - names < length; name += strlen(name) + 1) {
        ssize_t size = getxattr(old_path, name, value, XATTR_SIZE_MAX);
        bool is_copied = size >= 0 && fsetxattr(fd, name, value, (size_t)size, 0) == 0;
        has_all &= is_copied || strstr(name, "security.") == name;
    }
    free(names);
    return has_all;
}

/* Whether the path stands for a file that the shell has opened, and perhaps for appending. */
static bool is_descriptor(const char *path)
{
    return strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0 ||
           strncmp(path, "/proc/", 6) == 0;
}

ths_status output_open_log(struct output *output, const char *path, ths_error *error)
{
    *output = (struct output){0};
    output->file = strcmp(path, "-") == 0 ? stdout : fopen(path, is_descriptor(path) ? "abe" : "wbe");
    return output->file ? THS_OK : fail_to_write(error);
}

ths_status output_open(struct output *output, const char *path, ths_error *error)
{
    struct stat old;
    bool standard = strcmp(path, "-") == 0, exists = !standard && stat(path, &old) == 0;
    if (standard || is_descriptor(path) || (exists && !S_ISREG(old.st_mode)))
        return output_open_log(output, path, error);
    *output = (struct output){0};
    if (strlen(path) >= sizeof output->path)
        return FAIL(error, THS_ERROR_SYSTEM, "the path is too long");
    if (!exists)
        snprintf(output->path, sizeof output->path, "%s", path);
    else if (!realpath(path, output->path) || access(output->path, W_OK) != 0)
        return fail_to_write(error);
    int fd = open_temporary(output);
    if (fd < 0)
        return fail_to_write(error);
    if (exists) {
        output->replaces = true;
        output->lacks_attributes = !inherit_attributes(fd, output->path);
        inherit_access(fd, &old);
    }
    output->file = fdopen(fd, "wb");
    if (output->file)
        return THS_OK;
    close(fd);
    unlink(output->part);
    return FAIL_MEMORY(error);
}

void output_write_through(FILE *file, const void *data, size_t size)
{
    enum { PIECE_BYTES = 1 << 20 };
    for (size_t done = 0; done < size && !ferror(file); done += PIECE_BYTES) {
        if (done > 0)
            sync_file_range(fileno(file), 0, ftello(file) / PIECE_BYTES * PIECE_BYTES,
                            SYNC_FILE_RANGE_WRITE); /* a hint */
        fwrite((const char *)data + done, 1, MIN(size - done, PIECE_BYTES), file);
    }
}

ths_status output_check(FILE *file, ths_error *error)
{
    return ferror(file) ? fail_to_write(error) : THS_OK;
}

/* A link cannot replace a file, so a replacement takes the part file's name on its way. */
static bool take_name(const struct output *output)
{
    if (output->kind == OUTPUT_NAMELESS) {
        char handle[40];
        snprintf(handle, sizeof handle, "/proc/self/fd/%d", fileno(output->file));
        unlink(output->part);
        if (linkat(AT_FDCWD, handle, AT_FDCWD, output->path, AT_SYMLINK_FOLLOW) == 0)
            return true;
        if (errno != EEXIST || linkat(AT_FDCWD, handle, AT_FDCWD, output->part, AT_SYMLINK_FOLLOW) != 0)
            return false;
    }
    return rename(output->part, output->path) == 0;
}

static bool flush(const struct output *output)
{
    if (fflush(output->file) != 0 || ferror(output->file))
        return false;
    if (output->kind == OUTPUT_DIRECT)
        return true;
    int fd = fileno(output->file);
    if (output->times && futimens(fd, output->times) != 0)
        return false;
    /* Network file systems, which get part files, may report a full disk no earlier than this. */
    bool must_wait = output->durable || output->kind == OUTPUT_PART;
    return !must_wait || fsync(fd) == 0 || errno == EINVAL;
}

ths_status output_complete(struct output *output, ths_error *error)
{
    output->is_complete = output->is_complete || flush(output);
    return output->is_complete ? THS_OK : fail_to_write(error);
}

ths_status output_close(struct output *output, ths_status status, ths_error *error)
{
    if (!output->file)
        return status;
    if (status == THS_OK)
        status = output_complete(output, error);
    if (status == THS_OK && output->kind != OUTPUT_DIRECT && !take_name(output))
        status = fail_to_write(error);
    if (status != THS_OK && output->kind != OUTPUT_DIRECT)
        unlink(output->part);
    if (output->file != stdout)
        fclose(output->file);
    output->file = NULL;
    return status;
}

int spool_open(void)
{
    const char *folder = getenv("TMPDIR");
    int spool = open(folder ? folder : P_tmpdir, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    return spool >= 0 ? spool : memfd_create("spool", MFD_CLOEXEC);
}

ths_status spool_deliver(int spool, FILE *file, ths_error *error)
{
    char piece[BUFSIZ];
    ssize_t size;
    for (off_t place = 0; (size = pread(spool, piece, sizeof piece, place)) > 0; place += size)
        fwrite(piece, 1, (size_t)size, file);
    return size < 0 ? FAIL(error, THS_ERROR_SYSTEM, "its temporary file cannot be read: %s", strerror(errno))
                    : output_check(file, error);
}
